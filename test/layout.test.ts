/** Imports between folders point one way. docs/architecture.md draws the same order. */
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";

/** A folder may import only from those before it. */
const LAYERS = [
  ..."kernel process fields media network faults scenario bitbus avr engine text record broker lab report"
    .split(" ")
    .map((name) => `shared/${name}`),
  ..."networks node loader wire".split(" ").map((name) => `services/${name}`),
  "deploy/generator",
  ..."sweep diff dashboard chaos library cli".split(" ").map((name) => `services/${name}`),
];

const folderOf = (file) => file.split("/").slice(0, 2).join("/");
const sources = ["shared", "services", "deploy"]
  .flatMap((root) => readdirSync(root, { recursive: true }).map((file) => join(root, file)))
  .filter((file) => /\.tsx?$/.test(file));
const importsOf = (file) =>
  [...readFileSync(file, "utf8").matchAll(/(?:from |import\()"([^"]+)"/g)].map(([, to]) => to);

test("every folder has a place in the order", () => {
  expect(new Set(sources.map(folderOf))).toEqual(new Set(LAYERS));
});

test("no folder imports from one above it", () => {
  const rank = (file) => LAYERS.indexOf(folderOf(file));
  const upward = sources.flatMap((file) =>
    importsOf(file)
      .filter((to) => to.startsWith(".") && rank(join(dirname(file), to)) > rank(file))
      .map((to) => `${file} imports ${to}`),
  );
  expect(upward).toEqual([]);
});

test("the engine imports nothing that does I/O", () => {
  const engine = sources.filter((file) => folderOf(file) === "shared/engine");
  const outside = engine.flatMap(importsOf).filter((to) => /^node:(?!timers)|^@nats-io|\/process\//.test(to));
  expect(outside).toEqual([]);
});

test("zod is imported as a namespace, so that the bundle can leave out what we do not use", () => {
  expect(sources.filter((file) => /^import \{.*\bz\b.*\} from "zod"/m.test(readFileSync(file, "utf8")))).toEqual([]);
});

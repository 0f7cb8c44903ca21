/** Imports point one way, between files and between folders. docs/architecture.md draws the order of the folders. */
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
  [...readFileSync(file, "utf8").matchAll(/(?:from |import |import\()"([^"]+)"/g)].map(([, to]) => to);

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

/** Each ring that a depth-first search closes, as the files on it. */
function ringsAmong(files, importedBy) {
  const rings = [];
  const visited = new Set();
  const visit = (file, path) => {
    if (path.includes(file)) rings.push([...path.slice(path.indexOf(file)), file].join(" > "));
    if (visited.has(file)) return;
    visited.add(file);
    for (const next of importedBy(file)) visit(next, [...path, file]);
  };
  for (const file of files) visit(file, []);
  return rings;
}

test("the search for rings finds one, and takes no shared import for one", () => {
  const imports = { a: ["b", "c"], b: ["d"], c: ["d", "e"], d: [], e: ["a"] };
  expect(ringsAmong(Object.keys(imports), (file) => imports[file])).toEqual(["a > c > e > a"]);
});

test("no files import each other in a ring, even for types alone", () => {
  const importedBy = (file) =>
    importsOf(file)
      .filter((to) => to.startsWith("."))
      .map((to) => join(dirname(file), to))
      .filter((to) => sources.includes(to));
  expect(ringsAmong(sources, importedBy)).toEqual([]);
});

test("the engine imports nothing that does I/O", () => {
  const engine = sources.filter((file) => folderOf(file) === "shared/engine");
  const outside = engine.flatMap(importsOf).filter((to) => /^node:(?!timers)|^@nats-io|\/process\//.test(to));
  expect(outside).toEqual([]);
});

test("zod is imported as a namespace, so that the bundle can leave out what we do not use", () => {
  expect(sources.filter((file) => /^import \{.*\bz\b.*\} from "zod"/m.test(readFileSync(file, "utf8")))).toEqual([]);
});

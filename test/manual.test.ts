/** The manual's links, scenarios and commands are those of the product. */
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { loadScenario } from "../services/scenarios.ts";
import { multidrop, tempFile } from "./support/processes.ts";
import { simulate } from "./support/simulate.ts";

const read = (file) => readFileSync(file, "utf8");
const manual = readdirSync("docs")
  .filter((name) => name.endsWith(".md"))
  .map((name) => `docs/${name}`);
const pages = ["README.md", ...manual];
const found = (page, pattern) => [...read(page).matchAll(pattern)].map(([, match]) => match);
const yamlIn = (page) => found(page, /^```yaml\n(.*?)^```/gms);
const load = (text) => loadScenario(tempFile("example.yaml", text));

const anchorsOf = (page) =>
  found(page, /^#+ (.*)/gm).map((heading) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );

test.each(pages)("every link in %s leads somewhere", (page) => {
  const broken = found(page, /\]\((?!https?:)([^)\s]+)\)/g).filter((link) => {
    const [path, anchor] = link.split("#");
    const target = path ? join(dirname(page), path) : page;
    return !existsSync(target) || (anchor && !anchorsOf(target).includes(anchor));
  });
  expect(broken).toEqual([]);
});

test("the README leads to every page", () => {
  expect(manual.filter((page) => !read("README.md").includes(`(${page})`))).toEqual([]);
});

test("the page of commands names every command", async () => {
  const commands = [...(await multidrop("--help")).stdout.matchAll(/^ {2}(?!help)([a-z]+) /gm)].map(([, name]) => name);
  expect(commands).toContain("run");
  expect(commands.filter((name) => !new RegExp(`\`${name}[ \`]`).test(read("docs/commands.md")))).toEqual([]);
});

const standalone = (text) => /^network:/m.test(text) && !/include:|^module:/m.test(text);

test.each(
  pages.flatMap((page) =>
    yamlIn(page)
      .filter(standalone)
      .map((text) => [page, text]),
  ),
)("a scenario in %s runs", async (_, text) => {
  expect(simulate(await load(text)).summary.ok).toBe(true);
});

test("the tutorial shows what happens", async () => {
  const [lunch, lostAck, improved] = yamlIn("docs/tutorial.md");
  const onBus = simulate(await load(lunch)).frames.filter(({ medium }) => medium === "bus");
  expect(found("docs/tutorial.md", /^\| (\d+ \| \w+ \| `\w+`)/gm)).toEqual(
    onBus.map(({ start, from, bytes }) => `${start} | ${from} | \`${bytes}\``),
  );
  const [duplicate] = simulate(await load(lunch + lostAck)).violations;
  expect(read("docs/tutorial.md")).toContain(`${duplicate.message} (known: ${duplicate.weakness})`);
  expect(simulate(await load(lunch + lostAck + improved)).violations).toEqual([]);
});

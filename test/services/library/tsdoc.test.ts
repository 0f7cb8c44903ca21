import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";

const FOLDER = "services/library";
const read = (file) => readFileSync(join(FOLDER, file), "utf8");

test.each([
  ["index.ts", 10],
  ["types.ts", 10],
  ["bitbus.ts", 10],
  ["aesl.ts", 10],
  ["colan.ts", 4],
])("everything of ours that %s exports has TSDoc", (entry, moreThan) => {
  const own = [...read(entry).matchAll(/^export (?:const|function|type) (\w+)/gm)].map(([, name]) => [name, entry]);
  const passedOn = [...read(entry).matchAll(/^export (?:type )?\{([^}]*)\} from "(\.[^"]*)"/gm)].flatMap(
    ([, names, file]) => names.match(/\b(?!type\b)\w+/g).map((name) => [name, file]),
  );
  expect(passedOn.length).toBeGreaterThan(moreThan);
  const isDocumented = ([name, file]) => new RegExp(`\\*/\\n(//.*\\n)*export \\w+\\*? ${name}\\b`).test(read(file));
  expect([...own, ...passedOn].filter((each) => !isDocumented(each)).map((each) => each.join(" in "))).toEqual([]);
});

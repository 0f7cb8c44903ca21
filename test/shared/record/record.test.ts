import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { RecordReader } from "../../../shared/record/reader.ts";
import { runToEnd } from "../../../shared/record/run-to-end.ts";
import { resolveScenario } from "../../../shared/scenario/resolve.ts";
import { probeNetwork } from "../../support/probes.ts";
import { multidrop, readJson, tempFolder } from "../../support/processes.ts";

async function recordOf(files) {
  const folder = tempFolder();
  const script = files.map((file) => ({ at: "0s", node: "a", do: "write", args: { file, text: `<${file}>` } }));
  await runToEnd(resolveScenario({ network: "probes", script }, [probeNetwork()]), { out: join(folder, "record") });
  return folder;
}

test("no name on an emulated disk leaves its node's folder, or lands on another", async () => {
  const names = [
    "../../../up",
    "/etc/x",
    "..",
    ".",
    "",
    "a\\..\\b",
    "c:d",
    "nul\0",
    "dir",
    "dir/file",
    "Same",
    "same",
    "x".repeat(999),
    "plain/log.txt",
  ];
  const folder = await recordOf(names);
  const disk = join(folder, "record", "disks", "a");
  const entries = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  const inside = entries.filter(({ parentPath }) => parentPath.startsWith(disk));
  expect(entries.length - inside.length).toBe(4);
  expect(inside.map(({ parentPath, name }) => readFileSync(join(parentPath, name), "utf8")).sort()).toEqual(
    names.map((name) => `<${name}>`).sort(),
  );
  expect(existsSync(join(disk, "plain", "log.txt"))).toBe(true);
});

test.each([
  ["a later format", "summary.json", (text) => JSON.stringify({ ...JSON.parse(text), format: 2 }), /upgrade Multidrop/],
  ["a damaged journal", "journal.jsonl", () => "{}\n", /journal.jsonl:1: .* damaged/],
  ["a damaged trace", "trace.jsonl", (text) => `${text}what\n`, /trace.jsonl:4: .* damaged/],
])("a record with %s is refused with the reason", async (_, file, spoil, message) => {
  const record = join(await recordOf([]), "record");
  writeFileSync(join(record, file), spoil(readFileSync(join(record, file), "utf8")));
  const readAll = (reader) => [[...reader.journal()], [...reader.trace()]];
  expect(() => readAll(new RecordReader(record))).toThrow(message);
});

test("a record's scenario cannot include a file", async () => {
  const record = tempFolder();
  writeFileSync(join(record, "secret"), "hush");
  writeFileSync(join(record, "scenario.yaml"), "network: tieline\nname: { include: secret }");
  expect(await multidrop("replay", record)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("name: must be a single value"),
  });
});

test("a record of format 1, as it was first written, opens and replays", async () => {
  const record = join(import.meta.dirname, "../../fixtures/record-1");
  const { status, stdout } = await multidrop("replay", record, "--json");
  expect([status, JSON.parse(stdout).digest]).toEqual([0, readJson(record, "summary.json").digest]);
});

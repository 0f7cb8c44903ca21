import { readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { packTar } from "modern-tar";
import { expect, test } from "vitest";
import { loadRecordedScenario } from "../../../services/loader/scenarios.ts";
import { openRecord } from "../../../shared/record/open.ts";
import { startMultidrop, tempFile, tempFolder, tempTree } from "../../support/processes.ts";

const FIXTURE = "test/fixtures/record-1";
const NAME = "rs485 (1).tar.gz";
const FILES = Object.fromEntries(
  ["scenario.yaml", "journal.jsonl", "trace.jsonl", "summary.json"].map((name) => [
    name,
    readFileSync(join(FIXTURE, name), "utf8"),
  ]),
);

const entries = (folder, files = FILES) =>
  Object.entries(files).map(([name, body]) => ({
    header: { name: `${folder}${name}`, size: Buffer.byteLength(body) },
    body,
  }));
const tar = (...lists) => packTar(lists.flat());
const WHOLE = await tar(entries("rs485/"));
const withEntry = (header) => tar(entries("rs485/"), { header: { size: 0, ...header } });
const flipped = (bytes, at) => Buffer.from(bytes).map((byte, index) => (index === at ? byte ^ 1 : byte));

test.each([
  ["compressed", gzipSync(WHOLE)],
  ["that a browser has decompressed", WHOLE],
  ["without a top folder", tar(entries("./"))],
  ["with folders above the record", tar(entries("out/found/a/"))],
  [
    "with a record's files on a node's disk",
    tar(entries("a/disks/plc/", { ...FILES, "trace.jsonl": "" }), entries("a/")),
  ],
  ["that macOS has packed", tar(entries("a/._"), entries("a/"))],
])("an archive %s opens as its folder does", async (_, bytes) => {
  const [packed, plain] = [await openRecord(tempFile(NAME, await bytes)), await openRecord(FIXTURE)];
  const contents = (record) => [
    record.summary,
    [...record.trace()],
    [...record.journal()],
    record.scenarioSource().written,
  ];
  expect(contents(packed)).toEqual(contents(plain));
});

test.each([
  ["is cut off", gzipSync(WHOLE).subarray(0, -200)],
  ["is cut off", WHOLE.subarray(0, 1500)],
  ["is cut off", WHOLE.subarray(0, -1024)],
  ["is damaged", flipped(gzipSync(WHOLE), gzipSync(WHOLE).length - 6)],
  ["is damaged", flipped(WHOLE, Buffer.from(WHOLE).indexOf("rs485/trace.jsonl"))],
  ["is not a record; give", ""],
  ["is not a record; give", gzipSync(FILES["trace.jsonl"])],
  ["holds no record", tar(entries("project/", { "scenario.yaml": "network: dcm" }))],
  ["holds 2 records (a, b)", tar(entries("b/"), entries("a/"))],
  ['is not a record: "rs485/x" is a link', withEntry({ name: "rs485/x", type: "symlink", linkname: "trace.jsonl" })],
  ['is not a record: "rs485/x" is a link', withEntry({ name: "rs485/x", type: "link", linkname: "rs485/trace.jsonl" })],
  ['is not a record: "rs485/../../x" lies outside', withEntry({ name: "rs485/../../x" })],
  ['is not a record: "/x" lies outside', withEntry({ name: "/x" })],
])("an archive is refused by name: it %s", async (reason, bytes) => {
  const file = tempFile(NAME, await bytes);
  await expect(openRecord(file)).rejects.toThrow(`${file} ${reason}`);
});

test.each([
  ["trace.jsonl", "{}\n", "trace.jsonl:1: this is not an event"],
  ["journal.jsonl", "{}\n", "journal.jsonl:1: this is not a journal entry"],
  ["summary.json", '{ "format": 99 }', "summary.json has format 99"],
  ["scenario.yaml", "network: nope", "scenario.yaml:1"],
])("damage in an archive's %s is placed in the archive", async (name, text, message) => {
  const file = tempFile(NAME, await tar(entries("rs485/", { ...FILES, [name]: text })));
  const read = async (record) => [...record.trace(), ...record.journal(), await loadRecordedScenario(record)];
  await expect(openRecord(file).then(read)).rejects.toThrow(join(file, message));
});

test.each([
  ["where it says", "found/", { file: "../../bus/s.yaml" }],
  ["above the archive", "", { file: "../../../gone/bus/s.yaml", inProject: "bus/s.yaml" }],
])("an archive's origin is found %s", async (_, folder, origin) => {
  const project = tempTree({ "bus/s.yaml": "", "found/.keep": "" });
  const written = { network: "own", origin, module: origin.file.replace("s.yaml", "own.mjs") };
  const file = join(project, folder, NAME);
  writeFileSync(file, await tar(entries("rs485/", { ...FILES, "scenario.yaml": JSON.stringify(written) })));
  expect((await openRecord(file)).scenarioSource().module).toBe(join(project, "bus/own.mjs"));
});

test("every command takes an archive, leaves nothing behind, and does not replace it", async () => {
  const packed = gzipSync(WHOLE);
  const [cwd, TMPDIR] = [tempTree({ [NAME]: packed, cut: packed.subarray(0, -10) }), tempFolder()];
  symlinkSync(".", join(cwd, "here"));
  const run = (...args) => startMultidrop(args, { cwd, env: { TMPDIR } }).ended;
  const said = (status, stream, text) => ({ status, [stream]: expect.stringContaining(text) });
  expect(
    await Promise.all([
      run("replay", NAME),
      run("show", NAME),
      run("diff", NAME, join(process.cwd(), FIXTURE)),
      run("export", NAME, "--format", "vcd", "--out", "-"),
      run("export", NAME, "--format", "html", "--out", `here/${NAME}`),
      run("show", "cut"),
    ]),
  ).toMatchObject([
    said(0, "stdout", "The replay matches"),
    said(0, "stdout", "Checks that ran"),
    said(0, "stdout", `A  ${NAME} `),
    said(0, "stdout", "$timescale"),
    said(2, "stderr", "is the record itself"),
    said(2, "stderr", "cut is cut off"),
  ]);
  expect([readdirSync(TMPDIR), readFileSync(join(cwd, NAME))]).toEqual([[], packed]);
});

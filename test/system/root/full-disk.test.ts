import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { MULTIDROP_BIN } from "../../../shared/process/package-root.ts";
import { multidrop, startBroker, startProgram, tempFolder } from "../../support/processes.ts";

const OWN_MOUNTS = ["--mount", ...(process.getuid() === 0 ? [] : ["--map-root-user"])];

test("a full disk is a clear error, and what was written still replays", async () => {
  const script =
    'mount -t tmpfs -o size=200k none "$2"; "$0" "$1" run tieline --for 1h --out "$2/r"; echo $?; "$0" "$1" replay "$2/r"';
  const { status, stdout, stderr } = await startProgram("unshare", [
    ...OWN_MOUNTS,
    "sh",
    "-c",
    script,
    process.execPath,
    MULTIDROP_BIN,
    tempFolder(),
  ]).ended;
  expect(stderr).toMatch(/^multidrop: cannot write the record in .*: the disk is full; .*\n$/);
  expect([status, stdout]).toEqual([0, expect.stringMatching(/^3\nThe record was cut off.*\nThe replay matches/)]);
});

const DISKS = {
  full: "mount -t tmpfs -o size=4k none disk; head -c 4k /dev/zero >disk/filler",
  "read-only": "mount -t tmpfs -o ro none disk",
  small: "mount -t tmpfs -o size=16k none disk",
};

/** Runs a shell's line in `folder`, where `disk` is such a disk and `md` is Multidrop. */
function onDisk(disk, line, folder = tempFolder()) {
  const script = `mkdir -p disk; ${DISKS[disk]}; md() { "$NODE" "$BIN" "$@"; }; ${line}`;
  const env = { NODE: process.execPath, BIN: MULTIDROP_BIN };
  return startProgram("unshare", [...OWN_MOUNTS, "sh", "-c", script], { cwd: folder, env }).ended;
}

const refusal = (disk, place = "disk/x") =>
  expect.stringMatching(new RegExp(`^multidrop: cannot write .*${place}.*: the disk is ${disk}\\b`, "m"));

test.each(["full", "read-only"])("a %s disk is named before any work, with status 3", async (disk) => {
  const folder = tempFolder();
  await multidrop("run", "modbus", "--for", "1s", "--out", join(folder, "record"));
  const { url } = await startBroker();
  // Any that began its work would not end.
  for (const line of [
    "run modbus --for 99d --out disk/x/y",
    "run modbus --for 99d --junit disk/x/y.xml",
    "up modbus --port 0 --out disk/x",
    `wire modbus --nats ${url} --out disk/x`,
    `save rs485 --nats ${url} --out disk/x`,
    "chaos modbus --seeds 1000000 --out disk/x",
    "chaos modbus --seeds 1000000 --junit disk/x.xml",
    "sweep modbus --for 99d --out disk/x",
    "export record --out disk/x/y.html",
  ]) {
    expect(await onDisk(disk, `md ${line}`, folder), line).toEqual({ status: 3, stdout: "", stderr: refusal(disk) });
  }
});

test.each([
  ["md up dcm --port 0 --speed max --out disk/x"],
  ["md sweep modbus --for 1s --out disk/x"],
  ["md run modbus --out record >/dev/null; md export record --out disk/x.html"],
  ["md run modbus --out record >/dev/null; md export record --format html --out - >disk/x", "standard output"],
  ["head -c 16000 /dev/zero >disk/x; md run modbus --json >>disk/x", "standard output"],
])("a disk that fills during `%s` gives status 3", async (line, place) => {
  expect(await onDisk("small", line)).toMatchObject({ status: 3, stderr: refusal("full", place) });
});

test("a campaign whose disk fills still prints its findings, keeps their scenarios and writes its JUnit file", async () => {
  const folder = tempFolder();
  const line =
    "md chaos colan --seeds 3 --workers 1 --out disk/x --junit j.xml; status=$?; md run disk/x/*lost-ack.yaml; exit $status";
  const { status, stdout, stderr } = await onDisk("small", line, folder);
  expect([status, stderr]).toEqual([3, refusal("full")]);
  expect(stdout).toMatch(/known \(lost-ack\).*What happened:.*colan: 3 runs.*digest/s);
  expect(readFileSync(join(folder, "j.xml"), "utf8")).toContain("lost-ack");
});

test("so does one that cannot even make its temporary folder", async () => {
  const { status, stdout, stderr } = await onDisk("read-only", "TMPDIR=disk md chaos colan --seeds 3 --workers 1");
  expect([status, stderr]).toEqual([3, refusal("read-only", "disk")]);
  expect(stdout).toMatch(/known \(lost-ack\).*Its scenario could not be written/s);
});

test("a sweep of a program that has no room for its files blames the disk, and not the scenario", async () => {
  const scenario = "{ network: rs485, nodes: { a: { type: uart, exec: { command: [echo] } } } }";
  const ended = await onDisk("read-only", `echo '${scenario}' >s.yaml; TMPDIR=disk md sweep s.yaml --out out`);
  expect(ended).toMatchObject({ status: 3, stderr: expect.stringMatching(/in disk: .*read-only/) });
});

test("a path that no disk would take is bad input", async () => {
  for (const line of ["run modbus --out file/x", "run modbus --junit .", "chaos modbus --out file"]) {
    const ended = await onDisk("small", `touch file; md ${line}`);
    expect(ended, line).toMatchObject({ status: 2, stderr: expect.stringContaining("is in the way") });
  }
});

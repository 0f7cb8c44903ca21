import { expect, test } from "vitest";
import { MULTIDROP_BIN } from "../../../shared/process/package-root.ts";
import { startProgram, tempFolder } from "../../support/processes.ts";

test("a full disk is a clear error, and what was written still replays", async () => {
  const script =
    'mount -t tmpfs -o size=200k none "$2"; "$0" "$1" run tieline --for 1h --out "$2/r"; echo $?; "$0" "$1" replay "$2/r"';
  const flags = ["--mount", ...(process.getuid() === 0 ? [] : ["--map-root-user"])];
  const { status, stdout, stderr } = await startProgram("unshare", [
    ...flags,
    "sh",
    "-c",
    script,
    process.execPath,
    MULTIDROP_BIN,
    tempFolder(),
  ]).ended;
  expect(stderr).toMatch(/^multidrop: cannot write the record in .*: the disk is full; .*\n$/);
  expect([status, stdout]).toEqual([0, expect.stringMatching(/^2\nThe record was cut off.*\nThe replay matches/)]);
});

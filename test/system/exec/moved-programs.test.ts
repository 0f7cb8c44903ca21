/** `--cwd`, for programs that are no longer where a scenario or a record says. */
import { chmodSync, renameSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { multidrop, multidropJson, tempFile, tempFolder, tempTree } from "../../support/processes.ts";
import { program } from "./support.ts";

const scenarioOf = (nodes) => tempFile("s.json", { network: "rs485", duration: "1s", nodes });

test("it takes the place of the folder that holds every program's folder", async () => {
  const before = tempTree({ "a/say": "#!/bin/sh\ncat word", "a/word": "one\n", "b/say": "#!/bin/sh\necho two" });
  for (const script of ["a/say", "b/say"]) chmodSync(join(before, script), 0o755);
  const file = scenarioOf({
    relative: program(["./say"], { cwd: join(before, "a"), prints: "one" }),
    absolute: program([join(before, "b/say")], { cwd: join(before, "b"), prints: "two" }),
    disk: program(["./say"], { cwd: "{disk}", folder: join(before, "b"), prints: "two" }),
  });
  const out = tempFolder();
  const { digest } = await multidropJson("run", file, "--out", out);
  const after = join(tempFolder(), "project");
  renameSync(before, after);
  expect(await multidrop("replay", out, "--exec")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("--cwd"),
  });
  expect(await multidropJson("replay", out, "--exec", "--cwd", after)).toMatchObject({ match: true, digest });
  expect(await multidropJson("run", file, "--cwd", after)).toMatchObject({ digest });
});

test("a replay that differs only in a printed path says so", async () => {
  const out = tempFolder();
  await multidrop("run", scenarioOf({ plc: program(["pwd"], { cwd: tempFolder() }) }), "--out", out);
  expect(await multidrop("replay", out, "--exec", "--cwd", tempFolder())).toMatchObject({
    status: 1,
    stdout: expect.stringContaining("the same line with another path"),
  });
  expect(await multidrop("run", join(out, "scenario.yaml"))).toMatchObject({ status: 0 });
});

test("it is refused where it can have no effect", async () => {
  const file = scenarioOf({ plc: program(["true"]) });
  for (const [args, message] of [
    [["run", file, "--cwd", "/no/such/folder"], "--cwd: there is no folder /no/such/folder"],
    [["run", file, "--cwd", file], "--cwd: there is no folder"],
    [["run", file, "--cwd", ".", "--distributed"], "leave out --distributed"],
    [["run", "rs485", "--cwd", "."], "no node here has an exec"],
    [["replay", ".", "--cwd", "."], "--cwd needs --exec"],
    [["replay", ".", "--gdb", "plc:0"], "--gdb needs --exec"],
  ]) {
    expect(await multidrop(...args)).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
  }
});

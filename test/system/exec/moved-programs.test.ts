/** `--cwd`, for programs that are no longer where a scenario or a record says. */
import { execFileSync } from "node:child_process";
import { chmodSync, renameSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { multidrop, multidropJson, tempFile, tempFolder, tempTree } from "../../support/processes.ts";
import { PYTHON, program } from "./support.ts";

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

test("a traceback and a sanitizer's report replay in a copy of the project that is built elsewhere", async () => {
  const sources = {
    "app.py": "1 / 0\n",
    "app.c": "#include <stdlib.h>\nint main(void) { char *volatile p = malloc(4); free(p); return p[0]; }\n",
  };
  const [first, second] = [tempTree(sources), tempTree(sources)];
  for (const cwd of [first, second]) execFileSync("cc", ["-g", "-fsanitize=address", "app.c", "-o", "app"], { cwd });
  const file = scenarioOf({ c: program(["./app"], { cwd: first }), py: program([PYTHON, "app.py"], { cwd: first }) });
  const out = tempFolder();
  await multidrop("run", file, "--out", out);
  expect((await multidrop("show", out)).stdout).toMatch(/^(?=.* in main \.\/app\.c:2)(?=.*File "\.\/app\.py")/s);
  expect(await multidropJson("replay", out, "--exec", "--cwd", second)).toMatchObject({ match: true });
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

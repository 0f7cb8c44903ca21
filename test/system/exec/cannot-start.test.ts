/** A node whose program cannot start, in a live lab. */
import { execFileSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { useBrowser } from "../../support/browser.ts";
import { startProcesses, startServing, startUp } from "../../support/labs.ts";
import { startMultidrop, tempTree, until } from "../../support/processes.ts";
import { program } from "./support.ts";

const openPage = useBrowser();

function project(command, files = {}) {
  const folder = tempTree({
    "s.yaml": JSON.stringify({ network: "rs485", nodes: { plc: program(command) } }),
    ...files,
  });
  return { folder, scenario: join(folder, "s.yaml") };
}

async function startLab({ folder, scenario }, { env, wireFlags, flags = [] } = {}) {
  const lab = await startProcesses({ scenario, nodes: [], wireFlags });
  const healthFile = join(folder, "health");
  const node = startMultidrop(["node", scenario, "plc", "--nats", lab.url, ...flags], {
    env: { MULTIDROP_HEALTH_FILE: healthFile, ...env },
  });
  const logged = () =>
    node.stderr.split("\n").flatMap((line, at, { length }) => (at < length - 1 ? JSON.parse(line) : []));
  return {
    ...lab,
    health: () => (existsSync(healthFile) ? readFileSync(healthFile, "utf8") : undefined),
    failures: () => logged().filter(({ retryInMs }) => retryInMs),
  };
}

async function expectToFailAndRecover(lab, cause, mend) {
  await until(() => lab.failures().length >= 2);
  const [first, second] = lab.failures();
  expect([first, second]).toMatchObject(
    [1000, 2000].map((retryInMs) => ({ retryInMs, msg: expect.stringContaining(cause) })),
  );
  // Without a back-off it would be one heartbeat, of 400 ms. A busy machine only makes it longer.
  expect(Date.parse(second.time) - Date.parse(first.time)).toBeGreaterThan(700);
  await until(() => lab.health() === "");
  expect(await lab.cli("status", "--check")).toMatchObject({ status: 1, stdout: expect.stringContaining(cause) });
  await mend();
  await until(() => lab.health() === "ok\n");
  await lab.untilStatus("rs485", ({ nodes }) => !nodes[0].failure);
  expect(await lab.cli("status", "--check")).toMatchObject({ status: 0, stdout: "rs485 is well\n" });
  await lab.saveAndReplay("rs485");
}

test("a missing program is named by its node, the status and the page, until it is there", async () => {
  const cause = "there is no executable program ./poller";
  const files = project(["./poller"]);
  const lab = await startLab(files);
  await expectToFailAndRecover(lab, cause, async () => {
    const page = await openPage((await startServing("dashboard", "--nats", lab.url)).url);
    await page.getByText(cause).waitFor();
    await page.getByRole("article").getByText("1 node failed").waitFor();
    await page.getByRole("navigation").getByText("rs485").click();
    await page.getByRole("radio", { name: "plc: failed" }).waitFor();
    writeFileSync(join(files.folder, "poller"), "#!/bin/sh\nexec sleep 1000\n", { mode: 0o755 });
  });
});

test("so is a missing shared library, though the program is run and then exits", async () => {
  const files = project(["./poller"], {
    "bus.c": "#include <unistd.h>\nvoid poll_bus(void) { sleep(1000); }",
    "poller.c": "void poll_bus(void);\nint main(void) { poll_bus(); }",
  });
  const run = (...words) => execFileSync(words[0], words.slice(1), { cwd: files.folder });
  run("cc", "-shared", "-fPIC", "bus.c", "-o", "libbus.so");
  run("cc", "poller.c", "-L.", "-lbus", `-Wl,-rpath,${files.folder}`, "-o", "poller");
  run("mv", "libbus.so", "aside");
  await expectToFailAndRecover(await startLab(files), "libbus.so: cannot open shared object file", () =>
    run("mv", "aside", "libbus.so"),
  );
});

test("a run with an end fails by it, even if the supervisor cannot be built", async () => {
  const files = project(["true"]);
  const env = { CC: "no-such-cc", MULTIDROP_CACHE: join(files.folder, "cache") };
  const { wire } = await startLab(files, { env, wireFlags: ["--for", "1s"] });
  expect(await wire.ended).toMatchObject({ status: 1, stdout: expect.stringContaining("needs a C compiler") });
});

test("the status has the cause from the moment that the node is lost", async () => {
  const lab = await startLab(project(["./poller"]));
  const lost = [];
  const stop = new AbortController();
  void lab.lab.watch(({ status }) => status?.violations.unknown > 0 && lost.push(status.nodes[0].failure), stop.signal);
  await until(() => lab.failures().length >= 2 && lost.length > 0).finally(() => stop.abort());
  expect(lost).not.toContain(undefined);
});

test("`up` names a program that has exited with an error, until its power is cycled", async () => {
  const { folder, scenario } = project(["sh", "poller.sh"]);
  const lab = await startUp(scenario);
  await lab.untilStatus("rs485", ({ nodes }) => nodes[0].failure);
  const answer = await fetch(`${lab.url}healthz`);
  expect([answer.status, await answer.text()]).toEqual([503, expect.stringMatching(/plc exited .*poller\.sh/)]);
  writeFileSync(join(folder, "poller.sh"), "exec sleep 1000");
  await lab.lab.request("rs485", { type: "act", action: { fault: "power-off", node: "plc", for: "10ms" } });
  await lab.untilWell("rs485");
  expect(await (await fetch(`${lab.url}healthz`)).text()).toBe("ok\n");
});

const building = (build) => {
  const nodes = { plc: { type: "uart", exec: { command: ["./poller"], cwd: "bin", build } } };
  return project([], { "s.yaml": JSON.stringify({ network: "rs485", nodes }), "poller.in": "exec sleep 1000\n" });
};

test("with --build, the program is built and run in a copy of its folder", async () => {
  const files = building("mkdir bin; (echo '#!/bin/sh'; cat poller.in) >bin/poller; chmod +x bin/poller");
  const lab = await startLab(files, { flags: ["--build"] });
  await lab.untilStatus("rs485", ({ t }) => t > 1e9);
  expect(await lab.cli("status", "--check")).toMatchObject({ status: 0 });
  expect([lab.failures(), existsSync(join(files.folder, "bin"))]).toEqual([[], false]);
});

test("a build that fails is named", async () => {
  const lab = await startLab(building("false; true"), { flags: ["--build"] });
  const cause = "the build of its program failed, since it exited with status 1";
  await until(async () => (await lab.cli("status", "--check")).stdout.includes(cause));
  await until(() => lab.health() === "");
});

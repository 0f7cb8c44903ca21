/** The same commands against a lab in one process and a lab on a broker. */

import { connect as connectTcp } from "node:net";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { MULTIDROP_BIN } from "../../shared/process/package-root.ts";
import { drivingUrl, expectReplay, NOTEBOOK, NOTEBOOK_MODULE, startProcesses, startUp } from "../support/labs.ts";
import { multidrop, startMultidrop, startProgram, tempFolder, until } from "../support/processes.ts";

async function behindDashboard() {
  const { url } = await startProcesses();
  const dashboard = startMultidrop(["dashboard", "--nats", url, "--port", "0", "--module", NOTEBOOK_MODULE]);
  return drivingUrl(await until(() => /http:\S+/.exec(dashboard.stdout)?.[0]));
}

describe.each([
  ["in one process", () => startUp(NOTEBOOK)],
  ["on a broker", () => startProcesses()],
  ["on a broker without JetStream", () => startProcesses({ jetStream: false })],
  ["behind a broker's dashboard", behindDashboard],
])("a lab %s", (_, start) => {
  test("takes commands, faults and changes of pace, and its saved record replays", async () => {
    const lab = await start();
    await lab.untilWell("notebook");
    expect(await lab.cli("do", "ann", "write", "<b>\u001b[2J")).toMatchObject({ status: 0, stdout: "true\n" });
    expect((await lab.cli("do", "notebook/ANN", "read")).stdout).toBe("<b>\\x1b[2J\n");
    expect(await lab.cli("do", "notebook/ann", "wrte")).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('"write"?'),
    });
    expect((await lab.cli("fault", "power-off", "notebook/bob")).stdout).toMatch(/^power-off on notebook at /);
    expect(await lab.cli("do", "notebook/bob", "read")).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("no power"),
    });
    expect((await lab.cli("status")).stdout).toMatch(
      /notebook +running .* ms +1\/2 .*\n.*has the fault power-off on bob/,
    );
    await lab.cli("fault", "heal");

    const [paused] = JSON.parse((await lab.cli("pause", "--json")).stdout).networks;
    const stepped = await lab.lab.request("notebook", { type: "step", for: "2s" });
    expect(stepped).toMatchObject({ state: "paused", t: paused.t + 2e9 });
    expect((await lab.lab.request("notebook", { type: "step" })).frames).toBe(stepped.frames + 1);
    await lab.cli("speed", "20");
    await lab.cli("resume");
    await lab.untilStatus("notebook", ({ t, speed }) => speed === 20 && t > paused.t + 20e9);

    const { journal } = await lab.saveAndReplay("notebook");
    expect(journal.map(({ action }) => action.do ?? action.fault)).toEqual([
      "write",
      "read",
      "power-off",
      "read",
      "heal",
    ]);
  });
});

test.each(["SIGINT", "SIGTERM"])("%s stops `up` with a whole record of each network", async (signal) => {
  const out = tempFolder();
  const lab = await startUp(NOTEBOOK, "tieline", "--out", out);
  await lab.do("tieline", "host", "status");
  expect((await lab.up.stop(signal)).status).toBe(0);
  for (const network of ["notebook", "tieline"]) await expectReplay(join(out, network));
});

test("a record's module is run only when the user names it", async () => {
  const out = tempFolder();
  await multidrop("run", NOTEBOOK, "--for", "1s", "--out", out);
  for (const args of [
    ["replay", out],
    ["export", out, "--out", join(out, "x.vcd")],
  ]) {
    expect(await multidrop(...args)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("name that file with --module"),
    });
  }
  await expectReplay(out);
});

test("a watcher that never reads holds nothing up", async () => {
  const lab = await startUp(NOTEBOOK, "--speed", "max");
  const watcher = connectTcp(new URL(lab.url).port, "127.0.0.1").pause();
  onTestFinished(() => watcher.destroy());
  watcher.write("GET /api/messages HTTP/1.1\r\nHost: localhost\r\n\r\n");
  // Several times what its socket and its backlog can hold.
  await lab.untilStatus("notebook", ({ frames }) => frames > 150_000);
  const { summary } = await lab.saveAndReplay("notebook");
  expect(summary.frames).toBeGreaterThan(150_000);
});

test("a live lab pipes into tshark", async () => {
  const lab = await startUp("tieline", "--speed", "10");
  const pipe = '"$0" "$1" capture tieline --url "$2" | tshark -n -r - -c 3 -T fields -e frame.interface_name';
  const { stdout } = await startProgram("sh", ["-c", pipe, process.execPath, MULTIDROP_BIN, lab.url]).ended;
  expect(stdout).toBe("line\nline\nline\n");
});

test("with no lab there, a command says so with exit status 3", async () => {
  const lab = await startUp(NOTEBOOK);
  await lab.up.stop();
  expect(await lab.cli("status")).toMatchObject({ status: 3, stderr: expect.stringContaining("cannot reach a lab") });
});

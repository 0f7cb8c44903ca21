/** Flags and variables of the live commands. */
import { once } from "node:events";
import { connect } from "node:net";
import { expect, test } from "vitest";
import { NOTEBOOK, startProcesses, startUp } from "../support/labs.ts";
import { startMultidrop, tempFile, until } from "../support/processes.ts";

test("do --args takes the arguments as one JSON object, and nothing else", async () => {
  const lab = await startUp(NOTEBOOK);
  await lab.untilWell("notebook");
  expect(await lab.cli("do", "ann", "write", "--args", '{"word":"a=b,c"}')).toMatchObject({ status: 0 });
  expect((await lab.do("notebook", "ann", "read")).value).toEqual(["a=b,c"]);
  for (const wrong of [
    ["--args", "[1]"],
    ["--args", "{"],
    ["word", "--args", "{}"],
  ]) {
    expect(await lab.cli("do", "ann", "write", ...wrong)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("one JSON object"),
    });
  }
});

test("wire --fresh begins a new run where a plain restart carries on", async () => {
  const lab = await startProcesses();
  await lab.untilWell("notebook");
  await lab.do("notebook", "ann", "write", { word: "kept" });
  await lab.wire.stop();
  const resumed = lab.startWire();
  expect((await lab.untilWell("notebook")).epoch).toBe(1);
  expect((await lab.do("notebook", "ann", "read")).value).toEqual(["kept"]);
  await resumed.stop();
  lab.startWire("--fresh");
  expect((await lab.untilWell("notebook")).epoch).toBe(0);
  await lab.do("notebook", "ann", "write", { word: "new" });
  expect((await lab.do("notebook", "ann", "read")).value).toEqual(["new"]);
});

test("wire --tcp-host chooses the address that a port listens on", async () => {
  const scenario = tempFile("s.json", { network: "tieline", nodes: { host: {}, wallops: { tcp: { listen: 0 } } } });
  const lab = await startProcesses({ scenario, nodes: ["host", "wallops"], wireFlags: ["--tcp-host", "127.0.0.2"] });
  const [host, port] = (await lab.untilWell("tieline")).ports[0].address.split(":");
  expect(host).toBe("127.0.0.2");
  await expect(once(connect(port, "127.0.0.1"), "connect")).rejects.toThrow("ECONNREFUSED");
  const socket = connect(port, host).resume();
  await lab.untilStatus("tieline", ({ ports }) => ports[0].connected);
  socket.destroy();
});

test("MULTIDROP_TOKEN sets a lab's token, and gives it to a command", async () => {
  const env = { MULTIDROP_TOKEN: "a-token-for-this-test" };
  const up = startMultidrop(["up", NOTEBOOK, "--host", "0.0.0.0", "--port", "0"], { env });
  const printed = new URL(await until(() => /http:\S+/.exec(up.stdout)?.[0]));
  expect(up.stdout).not.toContain(env.MULTIDROP_TOKEN);
  const status = (options) => startMultidrop(["status", "--url", `127.0.0.1:${printed.port}`], options).ended;
  expect(await status({ env })).toMatchObject({ status: 0, stdout: expect.stringContaining("notebook") });
  expect(await status({ env: { MULTIDROP_TOKEN: "wrong" } })).toMatchObject({
    status: 3,
    stderr: expect.stringContaining("token"),
  });
});

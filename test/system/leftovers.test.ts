/** SIGKILL gives Multidrop no chance to clean up, and yet nothing that it started is left. */
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { hasEnded, startMultidrop, tempFile, tempFolder, until } from "../support/processes.ts";

const SCENARIO = { network: "rs485", duration: "99d", nodes: { a: { type: "modbus-slave", address: 1 } } };
const commandOf = (pid) => readFileSync(`/proc/${pid}/cmdline`, "utf8");

/** Waits for the broker and the node. The cleaner is the one child that is not part of the lab. */
async function partsOf({ child: { pid } }) {
  const parts = await until(() => {
    const children = readFileSync(`/proc/${pid}/task/${pid}/children`, "utf8").match(/\d+/g).map(Number);
    const found = children.filter((child) => /^nats-server|multidrop\.js\0(node|wire)\0/.test(commandOf(child)));
    const cleaned = children.map(commandOf).find((command) => command.includes("multidrop-cleaner"));
    const hasNode = found.some((child) => commandOf(child).includes("\0node\0"));
    return hasNode && found.every((child) => cleaned.includes(child)) && found;
  });
  onTestFinished(() => {
    for (const part of parts) if (!hasEnded(part)) process.kill(part, "SIGKILL");
  });
  return parts;
}

test.each([
  ["running", "SIGCONT"],
  ["frozen", "SIGSTOP"],
])("run --distributed takes along a broker and a node that are %s", async (_, signal) => {
  const temporary = tempFolder();
  const run = startMultidrop(["run", tempFile("s.json", SCENARIO), "--distributed"], { env: { TMPDIR: temporary } });
  const parts = await partsOf(run);
  expect(parts).toHaveLength(2);
  for (const part of parts) process.kill(part, signal);
  run.child.kill("SIGKILL");
  await until(() => parts.every(hasEnded));
  expect(readdirSync(temporary).filter((name) => name.startsWith("multidrop"))).toEqual([]);
});

test("chaos --real processes takes along its frozen lab and the broker's store, and leaves the logs in --out", async () => {
  const out = join(tempFolder(), "a b");
  const chaos = startMultidrop(["chaos", tempFile("s.json", SCENARIO), "--real", "processes", "--out", out]);
  const parts = await partsOf(chaos);
  expect([parts.length, existsSync(join(out, "jetstream"))]).toEqual([3, true]);
  for (const part of parts) process.kill(part, "SIGSTOP");
  chaos.child.kill("SIGKILL");
  await until(() => parts.every(hasEnded) && !existsSync(join(out, "jetstream")));
  expect(readdirSync(join(out, "logs"))).toContain("wire.log");
});

test("up takes along the folder of a download that is under way", async () => {
  const temporary = tempFolder();
  const downloads = () => readdirSync(temporary).filter((name) => name.startsWith("multidrop-download-"));
  const flags = ["--for", "20s", "--speed", "max", "--port", "0", "--stay"];
  const up = startMultidrop(["up", "dcm", ...flags], { env: { TMPDIR: temporary } });
  await until(() => up.stderr.includes("The run is over"));
  // Nobody reads these waveforms, and they are far larger than a socket's buffers.
  const { status } = await fetch(`${/http:\S+/.exec(up.stdout)[0]}api/networks/dcm/download/vcd`);
  expect([status, downloads().length]).toEqual([200, 1]);
  up.child.kill("SIGKILL");
  await until(() => downloads().length === 0);
});

/** A program's `tcflush`, from its system call to the wire. */
import { execFileSync, spawnSync } from "node:child_process";
import { openSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { buildScenario } from "../../../services/library/index.ts";
import { SupervisedProgram } from "../../../services/node/linux/supervised-program.ts";
import { tempFolder } from "../../support/processes.ts";
import { simulate } from "../../support/simulate.ts";

const canRunPrograms = process.platform === "linux" && spawnSync("cc", ["--version"]).status === 0;

const hex = (text) => Buffer.from(text).toString("hex");

/** The numbers are those of `enum message_type` in services/node/supervisor/core/host.h. */
const MESSAGE = { wait: 0, write: 1, discard: 3 };

function message(type, value = 0, payload = "") {
  const header = Buffer.alloc(16);
  header.writeUInt32LE(MESSAGE[type], 0);
  header.writeUInt32LE(payload.length, 4);
  header.writeBigInt64LE(BigInt(value), 8);
  return Buffer.concat([header, Buffer.from(payload)]);
}

test("the supervisor's order to discard reaches the adapter between the writes that it came between", () => {
  const folder = tempFolder();
  const turn = [message("write", 1, "old"), message("discard"), message("write", 2, "new"), message("wait", -1)];
  writeFileSync(join(folder, "from"), Buffer.concat(turn));
  const program = new SupervisedProgram({
    toSupervisor: openSync(join(folder, "to"), "w"),
    fromSupervisor: openSync(join(folder, "from"), "r"),
    folder: join(folder, "node"),
    programFolder: folder,
  });
  onTestFinished(() => program.kill());
  expect(program.resume({ nowNs: 0, unsent: 0, received: [] }).events).toEqual([
    { write: hex("old"), at: 1 },
    { discardUnsent: true },
    { write: hex("new"), at: 2 },
  ]);
});

// flush.c gets "old", writes "abcdefgh", flushes while "c" is on the wire, writes "XY", and then gets "new".
test.runIf(canRunPrograms).each([
  { queues: "TCOFLUSH", heard: "abcXY", printed: "1 unsent, read oldnew" },
  { queues: "TCIFLUSH", heard: "abcdefghXY", printed: "6 unsent, read new" },
  { queues: "TCIOFLUSH", heard: "abcXY", printed: "1 unsent, read new" },
])("$queues drops what waits in its queues, and nothing else", ({ queues, heard, printed }) => {
  const program = join(tempFolder(), "flush");
  execFileSync("cc", ["-Wall", "-Wextra", "-Werror", join(import.meta.dirname, "flush.c"), "-o", program]);
  const send = (at, text) => ({ at, node: "far", do: "send", args: { bytes: hex(text) } });
  const run = simulate(
    buildScenario({
      network: "rs485",
      duration: "1s",
      options: { protocol: "raw" },
      // A character takes exactly a millisecond.
      media: { bus: { bitRate: 10_000, format: "8N1" } },
      nodes: { near: { type: "uart", exec: { command: [program, "{device}", queues] } }, far: { type: "uart" } },
      script: [send("1ms", "old"), send("50ms", "new")],
    }),
  );
  const sent = run.frames.filter(({ from }) => from === "near");
  expect(sent.map(({ bytes }) => bytes).join("")).toBe(hex(heard));
  expect(run.notes("terminal", "near").map(({ text }) => text)).toEqual([`${printed}\n`]);
});

/** `dump` on both processors, with code that is assembled here by hand. */
import { describe, expect, test } from "vitest";
import { NETWORKS } from "../../../services/networks/index.ts";
import { inspectionText } from "../../../shared/bitbus/inspection.ts";
import { LocalLink } from "../../../shared/engine/local-link.ts";
import { Run } from "../../../shared/engine/run.ts";
import { resolveScenario } from "../../../shared/scenario/resolve.ts";
import { parseAction } from "../../../shared/scenario/script.ts";

function intelHex(address, hex) {
  const record = [
    hex.split(" ").length,
    address >> 8,
    address & 0xff,
    0,
    ...Buffer.from(hex.replaceAll(" ", ""), "hex"),
  ];
  const sum = -record.reduce((total, byte) => total + byte) & 0xff;
  return `:${Buffer.from([...record, sum]).toString("hex")}\n:00000001FF\n`;
}

/** Runs to that time and stays there, as a paused lab does. Gives a way to give the node a command. */
async function pausedAt(nowNs, network, board) {
  const scenario = resolveScenario(
    { network, nodes: { ...(network === "dcm" && { master: { type: "master" } }), board } },
    NETWORKS,
  );
  const printed = [];
  const run = new Run(scenario, new LocalLink(scenario), [{ event: ({ text }) => text && printed.push(text) }]);
  await run.advance(nowNs);
  return async (command, args = {}) => {
    let result;
    run.act(parseAction({ node: "board", do: command, args }, scenario, []), (given) => (result = given));
    await run.advance(nowNs);
    return { ...result, printed: printed.splice(0).join("") };
  };
}

describe("an 8051", () => {
  const descriptor = "AA 55 FF F5 08 80 52 00 00 FF FF";
  // mov a,#0x4B / push acc / mov dptr,#0x300 / movx @dptr,a / loop: inc 0x29 / sjmp loop
  const code = intelHex(0x1000, `${descriptor} 74 4B C0 E0 90 03 00 F0 05 29 80 FC`);
  const paused = (nowNs = 100e6) => pausedAt(nowNs, "dcm", { type: "slave", code });

  test("gives its registers, its stack and each memory in hex", async () => {
    const give = await paused();
    const dump = async (args) => (await give("dump", args)).value;
    expect(await dump()).toMatch(/A 4B .* SP 54 {2}DPTR 0300\n.*\n {2}stack 54 to 5B: 4B\n/);
    expect(await dump({ memory: "external", from: 0x2ff, bytes: 2 })).toMatch(/^02FF {2}00 4B +\.K$/);
    expect(await dump({ memory: "code", from: 0x100b, bytes: 2 })).toMatch(/^100B {2}74 4B /);
    expect((await dump({ memory: "internal" })).split("\n")).toHaveLength(12);
    expect((await give("dump", { memory: "external", from: 0xffc0 })).error).toContain("0x00 to 0x7FFF");
    expect((await give("dump", { from: 3 })).error).toContain("say which memory");
  });

  test("is as of the clock, though the task has run ahead", async () => {
    const countAt = async (nowNs) => {
      const { value } = await (await paused(nowNs))("dump", { memory: "internal", from: 0x29, bytes: 1 });
      return Number.parseInt(value.slice(6, 8), 16);
    };
    // A turn of the loop takes 3 µs.
    expect(((await countAt(100e6 + 30e3)) - (await countAt(100e6))) & 0xff).toBe(10);
  });

  test("inspect is in hex for people, and as it was in results and at the command console", async () => {
    const give = await paused();
    const { value } = await give("inspect");
    expect(Object.keys(value)).toEqual(["address", "running", "leds", "buffers", "tasks", "pins"]);
    expect(inspectionText(value)).toMatch(/pins: A FF.*SP 54 {2}DPTR 0300/s);
    expect((await give("monitor", { line: "inspect" })).printed).toBe(`${inspectionText(value)}\n`);
    expect((await give("monitor", { line: "dump external 0x300 1" })).printed).toMatch(/^0300 {2}4B/);
    expect((await give("console", { line: "inspect" })).printed).toContain('"sp":84,"dptr":768');
    expect((await give("console", { line: "help" })).printed).not.toContain("dump");
  });
});

describe("an AVR", () => {
  test("gives its registers, its stack and each memory in hex", async () => {
    // rjmp .+0 / ldi r16,0x4B / push r16 / sts 0x120,r16 / sec / rjmp .-2
    const code = intelHex(0, "00 C0 0B E4 0F 93 00 93 20 01 08 94 FF CF");
    const give = await pausedAt(15e6, "rs485", { type: "avr", code, eeprom: intelHex(2, "C3") });
    const dump = async (args) => (await give("dump", args)).value;
    expect(await dump()).toMatch(/PC 000C {2}SP 08FE {2}SREG 01 -------C.*R16 to R31: 4B .*\n08FF {2}4B /s);
    expect(await dump({ memory: "sram", from: 0x120, bytes: 1 })).toMatch(/^0120 {2}4B /m);
    expect(await dump({ memory: "flash", from: 2, bytes: 2 })).toMatch(/^0002 {2}0B E4 /m);
    expect(await dump({ memory: "eeprom", bytes: 3 })).toMatch(/^0000 {2}FF FF C3 /m);
  });

  test("says how far it is ahead of the clock, and looking does not move it", async () => {
    const code = intelHex(0, "00 C0 03 95 FE CF");
    const give = await pausedAt(13e6, "rs485", { type: "avr", code });
    const { value } = await give("dump");
    expect(value).toMatch(/^The chip is 700\d µs ahead of the clock/);
    expect((await give("dump")).value).toBe(value);
  });
});

import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { decode } from "../../../../services/networks/tieline/decode.ts";
import { tieline } from "../../../../services/networks/tieline/network.ts";
import { fromHex } from "../../../../shared/kernel/bytes.ts";
import { rjeStation } from "../../../support/rje-station.ts";
import { simulate } from "../../../support/simulate.ts";

/** The shipped scenario, with the terminal on the line itself. */
function session(duration, use) {
  let terminal;
  const boot = (env) => {
    const port = env.port("line");
    terminal = rjeStation((bytes) => port.send(bytes));
    port.onReceive = ({ bytes }) => terminal.hear(bytes);
    use(terminal);
    return { commands: {} };
  };
  const { host } = parse(readFileSync("scenarios/tieline-rje.yaml", "utf8"), { merge: true }).nodes;
  const nodeTypes = { ...tieline.nodeTypes, wallops: { ...tieline.nodeTypes.wallops, boot } };
  const scenario = { network: "tieline", duration, nodes: { host, wallops: {} } };
  const run = simulate(scenario, [{ ...tieline, nodeTypes, checks: [] }]);
  const printed = run.notes("terminal", "host").map(({ text }) => text);
  return { ...run, screen: terminal.screen, console: printed.join("").split("\n").slice(0, -1) };
}

test("every typed line reaches the host's console, even one with a key that BCD lacks", () => {
  const lines = ["HI", "LOGIN,ANN,SECRET", `A+B-C*D/E=(1.5) $[]<>'"?!@%_#&;:\\`, "", "X{Y", "6", "7", "8"];
  const run = session("34s", (terminal) => lines.forEach(terminal.type));
  expect(run.console).toEqual(lines.with(4, "X\ufffdY"));
  expect(run.notes("error")).toEqual([]);
});

test("the host asks for cards until each deck has ended", () => {
  const deck = ["JOB.", "~eor", ...Array.from({ length: 24 }, (_, index) => `      X = ${index}`), "9".repeat(80)];
  const run = session("40s", (terminal) => [deck, ["SECOND."]].forEach(terminal.load));
  expect(run.console).toEqual(["READ", "READ", ...deck, "~eof", "SECOND.", "~eof"]);
  expect(run.notes("error")).toEqual([]);
  expect(run.notes("block-offered").filter(({ t, block }) => t > 28e9 && block === 2)).toEqual([]);
});

test("the terminal shows every sweep's line, and no message parity passes for an SOH", () => {
  const run = session("1199s", () => {});
  const expected = Array.from({ length: 300 }, (_, index) => `SWEEP ${index + 1} AIRCRAFT 30`);
  expect(run.screen.trimEnd().split(/ *\n/)).toEqual(expected);
  expect(run.notes("error")).toEqual([]);
});

test("frames are decoded as BCD, the terminal's too, though it sends no message parity", () => {
  expect(decode(fromHex("16161616 01 7a e0 13 38 b9 3e d0 3e c2 83 00")).summary).toBe('READ 140, "HI"');
  const { frames } = session("1s", () => {});
  expect(frames.map(({ bytes }) => decode(fromHex(bytes)).summary)).toContain('WRITE 161, "SWEEP 1 AIRCRAFT 30"');
});

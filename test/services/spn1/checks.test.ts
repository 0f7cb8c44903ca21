import { expect, test } from "vitest";
import { Causes } from "../../../services/spn1/checks/causes.ts";
import { emit } from "../../../services/spn1/link/frame.ts";
import { punch } from "../../../services/spn1/link/tape.ts";
import { toHex } from "../../../shared/kernel/bytes.ts";
import { simulate } from "../../support/simulate.ts";
import { bench, mcl } from "./bench.ts";
import { PLANTED } from "./planted.ts";

test.each(PLANTED)("$check catches the bug: $bug", ({ check, network, script }) => {
  const scenario = { network: "spn1", duration: "60s", script };
  expect(simulate(scenario, [network]).violations).toContainEqual(expect.objectContaining({ check, known: false }));
  expect(simulate(scenario).violations).toEqual([]);
});

/** Runs a line once to find a frame, then again with a fault just ahead of that frame. */
function spoiling(node, line, isWanted, fault, nodes = {}) {
  const script = [mcl("1s", node, line)];
  const { start, medium, from } = bench(script, nodes).frames.find(isWanted);
  return bench([...script, { at: `${start - 1}ns`, medium, ...fault(from) }], nodes);
}

test("a line that fails just before ACK+CLR leaves a whole file and an unknown outcome", () => {
  const isAckClr = ({ from, bytes }) => from === "sm1300" && /^01[67]b/.test(bytes);
  const run = spoiling("mca", 'WRSPEC "A"', isAckClr, () => ({ fault: "cut" }));
  expect(run.said[0]).toMatch(/^ERROR 43: OUTCOME UNKNOWN/);
  expect(run.files.get("A.SPC")).toHaveLength(1040);
  expect(run.violations).toMatchObject([{ check: "no-false-file", weakness: "lost-confirmation" }]);
});

test("two errors that cancel in a tape block load a wrong program", () => {
  const flip = (from) => ({ fault: "flip", from, bits: [32, 40] });
  const nodes = { sm1300: { files: { "P.BIN": { hex: "00 01" } } } };
  const run = spoiling("mca", 'LOAD "P": PRINT PEEK(0), PEEK(1)', ({ bytes }) => bytes.startsWith("ff"), flip, nodes);
  expect(run.said[0]).toMatch(/\n1 0$/);
  expect(run.violations).toMatchObject([{ check: "file-intact", weakness: "tape-checksum" }]);
});

test.each([
  [[32, 40], "tape-checksum"],
  [[32, 41], undefined],
])("flips at %j in a tape block are excused only if they cancel", (flips, weakness) => {
  const causes = new Causes();
  const bytes = toHex(punch(Uint8Array.of(0, 1))[1]);
  causes.event({ t: 1, type: "frame", medium: "sm1300-line", from: "sm1300", start: 0, bytes, damaged: true, flips });
  expect(causes.since(0, "sm1300-line", "tape-checksum")).toBe(weakness);
});

test("a damaged K-1520 packet is believed", () => {
  const flip = (from) => ({ fault: "flip", from, bits: [24] });
  const run = spoiling("crate", "POSIT 1, P: PRINT P", ({ from }) => from === "k1520", flip);
  expect(run.said).toEqual(["1"]);
  expect(run.violations).toMatchObject([{ check: "axis-as-reported", weakness: "unchecked-packet" }]);
});

test("a foreign frame with a good CRC is accepted", () => {
  const bytes = toHex(emit({ type: "ACK", function: "DATA", sequence: 1, data: Uint8Array.of() }));
  const run = bench([
    mcl("0s", "mca", "INCRT"),
    { at: "1s", fault: "power-off", node: "crate" },
    mcl("1s", "mca", "SENDB"),
    { at: "1.4s", fault: "inject", medium: "crate-line", to: "mca", bytes },
  ]);
  expect(run.violations).toMatchObject([{ check: "block-intact", weakness: "false-frame" }]);
});

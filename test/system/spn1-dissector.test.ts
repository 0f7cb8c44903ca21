import fc from "fast-check";
import { expect, test } from "vitest";
import { decode } from "../../services/networks/spn1/decode.ts";
import { fromHex, toHex } from "../../shared/kernel/bytes.ts";
import { mcl } from "../services/networks/spn1/bench.ts";
import { exported, tshark } from "../support/tshark.ts";

const FIELDS = ["spn1.kind", "spn1.crc_good", "_ws.col.Info"];

test("Wireshark names every packet of an experiment as the decoder does", async () => {
  const script = [mcl("4s", "mca", 'WRMCL "P": RDMCL "P": LOAD "NONE"')];
  const { file, frames } = await exported({ network: "spn1", duration: "15s", script }, "pcapng");
  const packets = await tshark(file, FIELDS, ["spn1.lua"]);
  const kinds = packets.map((packet) => packet["spn1.kind"]);
  const decoded = frames.map(({ bytes, medium }) => decode(fromHex(bytes), { medium }).summary);
  expect(kinds.toSorted()).toEqual(decoded.map((summary) => summary.replace(/^K-1520 |( #|,).*/gs, "")).toSorted());
  expect(kinds).toEqual(
    expect.arrayContaining(["CTRL/T", "REQ+WRA", "REJ+LOAD", "tape block", "ACK+ACCEPT", "ARRIVED"]),
  );
  expect(packets.filter((packet) => packet.trouble || /^(0|False)$/.test(packet["spn1.crc_good"]))).toEqual([]);
  expect(packets.map((packet) => packet["_ws.col.Info"])).toContain('REQ+WRF #1 "P"');
});

test("any bytes on any link get a kind and cause no error", async () => {
  const targets = [
    { medium: "sm1300-line", to: "sm1300" },
    { medium: "crate-line", to: "crate" },
    { medium: "k1520-link", to: "k1520" },
  ];
  const starts = fc.constantFrom("", "01", "01280200", "01250400", "01f70000", "ff02", "81");
  const rubbish = fc.sample(fc.tuple(starts, fc.uint8Array({ minLength: 1, maxLength: 8 })), { seed: 1, numRuns: 600 });
  const script = rubbish.map(([start, rest], index) => ({
    at: `${20 * index}ms`,
    fault: "inject",
    bytes: start + toHex(rest),
    ...targets[index % targets.length],
  }));
  const { file, frames } = await exported({ network: "spn1", duration: "15s", script }, "pcapng");
  const packets = await tshark(file, FIELDS, ["spn1.lua"]);
  expect(packets).toHaveLength(frames.length);
  expect(packets.filter((packet) => packet.trouble || !packet["spn1.kind"])).toEqual([]);
});

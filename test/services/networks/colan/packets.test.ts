import { crc32 } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { decode } from "../../../../services/networks/colan/decode.ts";
import { BusDeframer } from "../../../../services/networks/colan/packets/bus-deframer.ts";
import { FORMAT_1988 } from "../../../../services/networks/colan/packets/format-1988.ts";
import { FORMAT_IMPROVED } from "../../../../services/networks/colan/packets/format-improved.ts";
import { emitTransportPacket } from "../../../../services/networks/colan/packets/message.ts";
import { RequestDeframer } from "../../../../services/networks/colan/packets/requests.ts";
import { taskNamed } from "../../../../services/networks/colan/packets/task.ts";
import { fromHex, toHex } from "../../../../shared/kernel/bytes.ts";
import { hexOf } from "./support.ts";

const HI = { destination: 0x0b, source: 0x0a, data: "Hi" };
const asciiText = fc
  .array(fc.integer({ min: 0, max: 127 }).filter((code) => code !== 0x1a))
  .map((codes) => String.fromCharCode(...codes));

test("a MAP has the doubled address, and a checksum with bit 7 set", () => {
  const bytes = "0b0b5b30417b7d48691a975d";
  expect(toHex(FORMAT_1988.packetsOf(HI)[0].bytes)).toBe(bytes);
  expect(FORMAT_1988.parse(fromHex(bytes))).toEqual({
    kind: "data",
    destination: 11,
    source: 10,
    payload: "{}Hi",
    syndrome: 0,
  });
  expect(FORMAT_1988.parse(fromHex(bytes.replace("97", "17"))).syndrome).toBe(0x80);
});

test("an improved packet ends in the CRC of IEEE 802.3", () => {
  const [{ bytes }] = FORMAT_IMPROVED.packetsOf(HI, 0x01020304);
  expect(toHex(bytes.subarray(0, -4))).toBe("0b0b020a0403020180047b7d4869");
  expect(Buffer.from(bytes).readUInt32LE(bytes.length - 4)).toBe(crc32(bytes.subarray(0, -4)));
});

test("the thesis's packets are read as it describes them", () => {
  const requests = new RequestDeframer().push("noise{00!26.1}\r\n[0B0A{:27.}a]{b}\x1a][0B0A{!00.}\x1a]{00!0B.02AB}");
  expect(requests).toEqual([
    { type: "local", device: 0, task: taskNamed("to-pc", "immediate", [1]) },
    { type: "transport", message: { ...HI, task: taskNamed("to-printer", "queued"), data: "a]{b}" } },
    { type: "transport", message: { ...HI, task: taskNamed("reset"), data: "" } },
    { type: "local", device: 0, task: taskNamed("write-port", "immediate", [2, 0xab]) },
  ]);
});

test.each([
  ["{00!2A}", "a local task is written"],
  ["{00!0B.010203040506}", "a local task is written"],
  ["[0201{}caf\xe9\x1a]", "character 4 is not ASCII"],
  ["[0201{}text\x1ax", "a transport packet is written"],
  [`[0201{}${"x".repeat(8193)}\x1a]`, "longer than 8192"],
  [`[0201{}${"{00!2C.}".repeat(2000)}\x1a]`, "longer than 8192"],
])("a malformed request is refused whole (%#)", (text, problem) => {
  expect(new RequestDeframer().push(text)).toEqual([{ type: "malformed", problem: expect.stringContaining(problem) }]);
});

test("any ASCII text survives both deframers, wherever the deliveries are split", () => {
  const property = fc.property(
    asciiText,
    fc.nat(),
    fc.constantFrom(FORMAT_1988, FORMAT_IMPROVED),
    (data, split, format) => {
      const message = { ...HI, data };
      const text = emitTransportPacket(message);
      const requests = new RequestDeframer();
      const cut = split % text.length;
      expect([...requests.push(text.slice(0, cut)), ...requests.push(text.slice(cut))]).toEqual([
        { type: "transport", message },
      ]);

      const [{ bytes }] = format.packetsOf(message, 7);
      const deframer = new BusDeframer(format);
      deframer.push({ bytes: bytes.subarray(0, split % bytes.length), marked: [0, 1] });
      const found = [...bytes].flatMap((byte, index) =>
        deframer.push({ bytes: Uint8Array.of(byte), marked: index < 2 ? [0] : [] }),
      );
      expect(found).toEqual([bytes]);
    },
  );
  fc.assert(property, { seed: 1 });
});

test.each([
  ["06", "ACK", []],
  [`0b0b${hexOf("[0A{}Hi\x1a\x97]")}`, '10 to 11: mail "Hi"', []],
  [`0b0b${hexOf("[0A{}Hi\x1a\x96]")}`, '10 to 11: mail "Hi"', ["the checksum is 96 and should be 97"]],
  [`0b0b${hexOf("[0")}`, 'fragment for 11: "[0"', ["the packet is cut short or malformed"]],
  ["0b0c", "no packet", ["the two destination addresses differ"]],
  [toHex(FORMAT_IMPROVED.packetsOf(HI, 1)[0].bytes), '10 to 11: mail "Hi"', []],
  [hexOf("{00:31.}"), "LTCP: queued task 31 (status)", []],
  [hexOf("[000A{?0B+0102}\x1a]"), "TP 10 to all: synchronised task 0B (write-port) 0102, requeued", []],
  [hexOf("*SENT 0B\x1a\r\n"), "SENT 0B", []],
])("decodes %s", (hex, summary, problems) => {
  const decoded = decode(fromHex(hex), {});
  expect(decoded).toMatchObject({ summary, problems });
  expect(decoded.fields.reduce((length, field) => length + field.length, 0)).toBe(hex.length / 2);
});

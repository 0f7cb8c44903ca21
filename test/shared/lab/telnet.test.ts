import fc from "fast-check";
import { expect, test } from "vitest";
import { fromHex, toHex } from "../../../shared/kernel/bytes.ts";
import { Telnet } from "../../../shared/lab/tcp/telnet.ts";

function read(pieces) {
  const reader = new Telnet();
  const results = pieces.map((piece) => reader.push(piece));
  return ["data", "answer"].map((part) => results.map((result) => toHex(result[part])).join(""));
}

test.each([
  ["SIMH's greeting", "fffb22 fffb03 fffb01 fffb00 fffd00 41", "41", "fffe22fffe01"],
  ["a request for an option", "fffd18", "", "fffc18"],
  ["a repeated request to suppress go-ahead", "fffd03 fffd03", "", "fffb03"],
  ["an option that is turned on, off and on", "fffd03 fffe03 fffe03 fffd03", "", "fffb03fffc03fffb03"],
  ["a refusal of binary, which answers our offer", "fffe00 fffc00 0d00", "0d", ""],
  ["the end of binary after it was agreed", "fffd00 fffb00 0d00 fffe00 fffc00 0d00", "0d000d", "fffc00fffe00"],
  ["a request for binary after a refusal", "fffe00 fffc00 fffd00 fffb00", "", "fffb00fffd00"],
  ["a refusal of what was never on", "fffe18 fffc18", "", ""],
  ["a subnegotiation", "41 fffa18ffff01fff0 42", "4142", ""],
  ["a bare return outside binary mode", "0d00 00", "0d00", ""],
])("%s is taken out of the stream", (_, hex, data, answer) => {
  expect(read([fromHex(hex)])).toEqual([data, answer]);
});

test("in binary mode any bytes come through, however they are cut up", () => {
  const property = fc.property(fc.array(fc.constantFrom(0, 13, 255, 250, 65)), (bytes) => {
    const stream = [...fromHex("fffb00"), ...new Telnet().encode(Uint8Array.from(bytes))];
    expect(read(stream.map((byte) => Uint8Array.of(byte)))).toEqual([toHex(bytes), ""]);
  });
  fc.assert(property, { seed: 1 });
});

test("once binary is refused, a bare return goes out with a NUL after it", () => {
  const telnet = new Telnet();
  const sent = () => toHex(telnet.encode(fromHex("0d 00 0d 0a ff 0d")));
  expect(sent()).toBe("0d000d0affff0d");
  telnet.push(fromHex("fffe00"));
  expect(sent()).toBe("0d00000d0affff0d00");
});

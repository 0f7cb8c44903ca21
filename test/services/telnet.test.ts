import fc from "fast-check";
import { expect, test } from "vitest";
import { escapeTelnet, TelnetReader } from "../../services/tcp/telnet.ts";
import { fromHex, toHex } from "../../shared/kernel/bytes.ts";

function read(pieces) {
  const reader = new TelnetReader();
  const results = pieces.map((piece) => reader.push(piece));
  return ["data", "answer"].map((part) => results.map((result) => toHex(result[part])).join(""));
}

test.each([
  ["SIMH's greeting", "fffb22 fffb03 fffb01 fffb00 fffd00 41", "41", "fffe22fffe01"],
  ["a request for an option", "fffd18", "", "fffc18"],
  ["a repeated request to suppress go-ahead", "fffd03 fffd03", "", "fffb03"],
  ["a subnegotiation", "41 fffa18ffff01fff0 42", "4142", ""],
  ["a bare return outside binary mode", "0d00 00", "0d00", ""],
])("%s is taken out of the stream", (_, hex, data, answer) => {
  expect(read([fromHex(hex)])).toEqual([data, answer]);
});

test("in binary mode any bytes come through, however they are cut up", () => {
  const property = fc.property(fc.array(fc.constantFrom(0, 13, 255, 250, 65)), (bytes) => {
    const stream = [...fromHex("fffb00"), ...escapeTelnet(Uint8Array.from(bytes))];
    expect(read(stream.map((byte) => Uint8Array.of(byte)))).toEqual([toHex(bytes), ""]);
  });
  fc.assert(property, { seed: 1 });
});

import fc from "fast-check";
import { expect, test } from "vitest";
import { decode } from "../../../../services/networks/spn1/decode.ts";
import { emitPacket, PacketDeframer } from "../../../../services/networks/spn1/k1520/packet.ts";
import { RemoteKeyboard } from "../../../../services/networks/spn1/kkmp/remote-keyboard.ts";
import { Deframer } from "../../../../services/networks/spn1/link/deframer.ts";
import { crc16, emit, parse } from "../../../../services/networks/spn1/link/frame.ts";
import { punch, readTape, tapeLength } from "../../../../services/networks/spn1/link/tape.ts";
import { speText } from "../../../../services/networks/spn1/sm1300/spe.ts";
import { concatBytes, fromHex, toHex, toUtf8 } from "../../../../shared/kernel/bytes.ts";

const anyBytes = fc.uint8Array({ maxLength: 700, size: "max" });
const holds = (check) => fc.assert(fc.property(anyBytes, check), { seed: 1, numRuns: 300 });
const WRS = { type: "REQ", function: "WRS", sequence: 1, data: toUtf8("A") };

test("the CRC is CRC-16/ARC", () => expect(crc16(toUtf8("123456789"))).toBe(0xbb3d));

test("a frame is SOM, CMD, L, DATA and CRC, and no flipped bit passes", () => {
  const bytes = emit(WRS);
  expect(toHex(bytes)).toBe("01360100419e78");
  expect(parse(bytes)).toEqual(WRS);
  for (let bit = 0; bit < 8 * bytes.length; bit++) {
    expect(parse(bytes.map((byte, at) => (at === bit >> 3 ? byte ^ (1 << (bit & 7)) : byte)))).toBeUndefined();
  }
});

test("after any bytes and a pause, the deframer finds the next frame", () =>
  holds((rubbish) => {
    const deframer = new Deframer();
    for (const byte of rubbish) deframer.push(byte);
    deframer.flush();
    expect([...emit(WRS)].map((byte) => deframer.push(byte)).at(-1)).toEqual({ kind: "frame", frame: WRS });
  }));

test("after any bytes and a pause, the K-1520's deframer finds the next packet", () =>
  holds((rubbish) => {
    const packet = { axis: 3, code: "MOVE", position: 0x1234 };
    const deframer = new PacketDeframer();
    deframer.push(rubbish, 0);
    expect(toHex(emitPacket(packet))).toBe("83021234");
    expect([...deframer.push(fromHex("8302"), 1e9), ...deframer.push(fromHex("1234"), 1e9)]).toEqual([packet]);
  }));

test("after any bytes, CTRL/U gives the remote keyboard a clean line", () =>
  holds((rubbish) => {
    const keyboard = new RemoteKeyboard();
    expect([...rubbish, ...toUtf8("\x15RUN\r")].map((byte) => keyboard.push(byte, 0)).at(-1)).toBe("RUN");
  }));

test("a tape carries any bytes, and any bytes can be read as a tape", () =>
  holds((content) => {
    const tape = concatBytes(...punch(content));
    expect(tape).toHaveLength(tapeLength(content.length));
    expect(readTape(tape)).toEqual(content);
    expect(() => readTape(content)).not.toThrow();
  }));

test.each([
  [toHex(emit(WRS)), 'REQ+WRS #1, "A"', []],
  ["0160000000", "ACK #0", ["the frame is cut short"]],
  ["14", "CTRL/T, asks for protocol mode", []],
  ["81e2ffff", "K-1520 BEYOND LIMIT, axis 1, position 65535", []],
  ["ff0100004100", "tape block, 1 bytes at 0", ["the checksum is wrong"]],
])("decodes %s", (hex, summary, problems) => expect(decode(fromHex(hex), {})).toMatchObject({ summary, problems }));

test("a .Spe file has what public readers need, even for an empty spectrum", () => {
  const spectrum = { startSeconds: 41 * 86_400 + 3723, liveMs: 0, realMs: 0, counts: Uint32Array.of(5, 0, 7) };
  expect(speText(spectrum, "A")).toContain(
    "$DATE_MEA:\n01/02/1990 01:02:03\n$MEAS_TIM:\n0.001 0.001\n$DATA:\n0 2\n5\n0\n7\n",
  );
});

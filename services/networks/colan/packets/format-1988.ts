/** The media access packet (section 4.4.2): `dest dest [ S S {task} data 1A checksum ]`, a whole message in one. */
import { concatBytes } from "../../../../shared/kernel/bytes.ts";
import { ACK, EOF, readHex, toBytes, toText } from "./characters.ts";
import { ADDRESS_CHARACTERS, type PacketFormat } from "./format.ts";
import { emitLinkPacket, MAX_BODY_BYTES, parseBody } from "./message.ts";

const END_OF_FILE = EOF.charCodeAt(0);
const END_DELIMITER = "]".charCodeAt(0);

/** The XOR of `[` through 1A. Inverting bit 7 makes it the "non-ASCII character" of the thesis. */
function checksumOf(covered: Uint8Array): number {
  return covered.reduce((sum, byte) => sum ^ byte, 0x80);
}

export const FORMAT_1988: PacketFormat = {
  maxLength: MAX_BODY_BYTES + 8,
  bareAck: true,
  packetsOf(message) {
    const { destination } = message;
    const covered = toBytes(emitLinkPacket(message).slice(0, -1));
    return [{ bytes: concatBytes([destination, destination], covered, [checksumOf(covered), END_DELIMITER]) }];
  },
  acknowledgementOf: () => Uint8Array.of(ACK),
  // The checksum is taken by position, since it may look like anything.
  isComplete: (characters) => characters.length >= ADDRESS_CHARACTERS + 3 && characters.at(-3) === END_OF_FILE,
  parse(bytes) {
    const [destination, again] = bytes;
    const covered = bytes.subarray(ADDRESS_CHARACTERS, -2);
    const text = toText(covered);
    const source = readHex(text.slice(1, 3));
    const payload = text.slice(3, -1);
    const delimited = text[0] === "[" && text.indexOf(EOF) === text.length - 1 && bytes.at(-1) === END_DELIMITER;
    if (destination === undefined || destination !== again || source === undefined) return undefined;
    if (!delimited || !parseBody(payload)) return undefined;
    return { kind: "data", destination, source, payload, syndrome: checksumOf(covered) ^ (bytes.at(-2) ?? 0) };
  },
};

/**
 * Modbus frames go into a capture as Wireshark's "exported PDUs", which name their dissector, so that it reads them
 * with no set-up. Its Modbus dissectors tell a request from a reply by which end has the Modbus port.
 */
import { textOf } from "./ascii-frame.ts";
import type { ModbusFrame, Role } from "./exchanges.ts";
import { wordBytes } from "./pdu.ts";

const LINKTYPE_UPPER_PDU = 252;
const TAG = { end: 0, dissector: 12, portType: 24, sourcePort: 25, destinationPort: 26 } as const;
const TCP = 2;

/** Wireshark's defaults for the slave's end. */
const SLAVE_PORT = { mbrtu: 0, mbtcp: 502, data: 0 } as const;
const MASTER_PORT = 1;

const tag = (type: number, value: readonly number[]) => [0, type, 0, value.length, ...value];

function exported(dissector: keyof typeof SLAVE_PORT, role: Role | undefined, bytes: Iterable<number>): Uint8Array {
  const slave = SLAVE_PORT[dissector];
  const [from, to] = role === "reply" ? [slave, MASTER_PORT] : [MASTER_PORT, slave];
  return Uint8Array.from([
    ...tag(TAG.dissector, [...Buffer.from(dissector.padEnd(8, "\0"))]),
    ...tag(TAG.portType, wordBytes(0, TCP)),
    ...tag(TAG.sourcePort, wordBytes(0, from)),
    ...tag(TAG.destinationPort, wordBytes(0, to)),
    ...tag(TAG.end, []),
    ...bytes,
  ]);
}

export const rtuCapture = {
  linkType: LINKTYPE_UPPER_PDU,
  packet: ({ bytes, content }: ModbusFrame) => exported("mbrtu", content.frame && content.role, bytes),
};

/**
 * Wireshark has no dissector for ASCII mode. So a valid frame's address and PDU go in as Modbus/TCP, as a gateway would
 * pass them on; unlike RTU, that needs no invented checksum. Any other frame goes in as it was sent. The packet's
 * comment holds the characters that were on the bus.
 */
export const asciiCapture = {
  linkType: LINKTYPE_UPPER_PDU,
  packet({ bytes, content: { frame, role } }: ModbusFrame): Uint8Array {
    if (!frame) return exported("data", role, bytes);
    return exported("mbtcp", role, [...wordBytes(0, 0, frame.pdu.length + 1), frame.address, ...frame.pdu]);
  },
  remark: ({ bytes }: ModbusFrame) => `sent as ${JSON.stringify(textOf(bytes))}`,
};

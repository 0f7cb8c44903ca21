/** An 8051 task that a campaign downloads to a slave, so that orders pile up there and fall overdue. */
import { ENTRY_POINTS } from "../../../shared/bitbus/native/firmware-map.ts";
import { toHex } from "../../../shared/kernel/bytes.ts";
import { MILLISECOND } from "../../../shared/kernel/time.ts";

/** In the code site under either memory option, and past the descriptors in any size of device. */
const ADDRESS = 0x8800;

const NAPS = 2;
const NAP_TICKS = 200;

const word = (value: number) => [value >> 8, value & 0xff];

const BYTES = [
  [0xaa, 0x55, 0xff, 0xf5], // a descriptor, 11 bytes before its code
  [4, 0xf0, 0x01], // 4 bytes of stack, function F0, priority 1
  [0, 0, 0, 0], // no interrupt, and no descriptor follows
  [0x74, 0x01], // next: mov a, #1 (a message)
  [0x75, 0xf0, 0xff], // mov b, #FF (no time-out)
  [0x12, ...word(ENTRY_POINTS.RQWAIT)], // lcall RQWAIT
  [0xab, 0x82], // mov r3, dpl (the order's buffer, where a call leaves it alone)
  [0x7a, NAPS], // mov r2, #NAPS
  [0xe4], // nap: clr a (no event)
  [0x75, 0xf0, NAP_TICKS], // mov b, #NAP_TICKS
  [0x12, ...word(ENTRY_POINTS.RQWAIT)], // lcall RQWAIT
  [0xda, 0xf7], // djnz r2, nap
  [0xeb], // mov a, r3
  [0xf5, 0x82], // mov dpl, a
  [0x75, 0x83, 0x00], // mov dph, #0
  [0x24, 0x03], // add a, #3 (its flags)
  [0xf8], // mov r0, a
  [0xe6], // mov a, @r0
  [0x44, 0x80], // orl a, #80 (a reply)
  [0xf6], // mov @r0, a
  [0x12, ...word(ENTRY_POINTS.RQSENDMESSAGE)], // lcall RQSENDMESSAGE
  [0x80, 0xd9], // sjmp next
].flat();

const record = [BYTES.length, ...word(ADDRESS), 0, ...BYTES];
const checksum = -record.reduce((sum, byte) => sum + byte, 0) & 0xff;

export const SLOW_TASK = {
  /** The arguments of `download`. */
  load: { code: `:${toHex([...record, checksum])}\n:00000001FF\n`, create: ADDRESS },
  /** How long it holds each order before it sends that back as the reply. */
  orderNs: NAPS * NAP_TICKS * MILLISECOND,
};

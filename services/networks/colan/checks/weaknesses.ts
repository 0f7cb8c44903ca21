/** The first four belong to the 1988 design alone. */
export const WEAKNESSES = {
  "lost-ack": "Packets are not numbered, so when an ACK is lost the retry is delivered as new mail",
  "anonymous-ack": "The ACK names no one, so any 06 heard in the 15 ms after a packet passes for its acknowledgement",
  "xor-checksum":
    "Damage that leaves each bit column even passes the XOR, and two flips are enough; the destination is not covered at all",
  "fixed-priority":
    "A node that has collided gives way to every lower address and every new packet, however long it has waited",
  "bare-pc-line": "Packets between a PC and its NIU have no check code, so damage there goes unseen",
  "forged-packet": "Nothing proves who sent a packet, so a well-formed one from outside is believed",
};

export type Weakness = keyof typeof WEAKNESSES;

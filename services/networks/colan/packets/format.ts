import type { Message } from "./message.ts";

/** Which part of which message a packet of the improved variant carries, or acknowledges. */
export interface Sequence {
  readonly message: number;
  readonly index: number;
  readonly last: boolean;
}

export interface Packet {
  readonly kind: "data" | "ack";
  readonly destination: number;
  readonly source: number;
  readonly sequence?: Sequence;
  /** The NTCP and data, or this packet's share of them. */
  readonly payload: string;
  /** The check code received XOR the one computed: zero if they agree. */
  readonly syndrome: number;
}

/** The first two characters of a packet are its destination, with the ninth bit set. */
export const ADDRESS_CHARACTERS = 2;

/** How one variant puts messages on the bus. */
export interface PacketFormat {
  readonly maxLength: number;
  /** The ACK is a lone character, which a sender hears only with its address filter off. */
  readonly bareAck: boolean;
  packetsOf(message: Message, messageNumber: number): { readonly bytes: Uint8Array; readonly sequence?: Sequence }[];
  acknowledgementOf(packet: Packet): Uint8Array;
  /** Whether these characters make a whole packet. The deframer calls it after each character. */
  isComplete(characters: readonly number[]): boolean;
  /** Gives a packet whatever its check code, or nothing if the characters do not have the form of one. */
  parse(bytes: Uint8Array): Packet | undefined;
}

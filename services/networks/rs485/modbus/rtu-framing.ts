/**
 * An RTU frame ends with a silence. But a frame that is certainly complete is handed over at its last byte. A good CRC
 * alone does not make that certain: a frame whose CRC ends in 00 has a good CRC without that byte too, and any part of
 * its data may happen to end in one. So its length must fit its function as well.
 */
import type { BusContext, FrameRules } from "../bus-frame.ts";
import { type Asked, isAnswerTo, type Message, ROLE_OF_TYPE } from "./exchanges.ts";
import { replyLength, requestLength } from "./pdu.ts";
import { MAX_FRAME_BYTES, parseFrame } from "./rtu-frame.ts";
import { timingOf } from "./rtu-timing.ts";

/** The length that a PDU which begins so must reach, in each role that its sender may have. */
function fullLength(pdu: Uint8Array, address: number, from: string, asked: Asked | undefined): number | undefined {
  const [asRequest, asReply] = [requestLength(pdu), replyLength(pdu)];
  const isAwaited = asked !== undefined && asked.from !== from && !asked.answered;
  if (isAwaited || isAnswerTo(asked, from, pdu[0])) return asReply;
  const mayAnswerItself = asked?.frame.address === address && !asked.answered;
  if (asked?.from === from && !mayAnswerItself) return asRequest ?? asReply;
  return asReply && Math.max(asRequest ?? 0, asReply);
}

export function rtuFraming({ line, nodes }: BusContext): FrameRules<Message> {
  const ours = new Set(nodes.flatMap(({ name, type }) => (ROLE_OF_TYPE[type] ? name : [])));
  return {
    silenceNs: timingOf(line.bitRate, line.characterNs).t15,
    maxBytes: MAX_FRAME_BYTES,
    // Records of release 0.2.0 judge a broken frame this long after its silence, and must replay the same.
    holdNs: (MAX_FRAME_BYTES + 2) * line.characterNs,
    length(bytes, from, previous) {
      const frame = parseFrame(bytes);
      if (!frame) return undefined;
      const full = ours.has(from) ? 0 : fullLength(frame.pdu, frame.address, from, previous?.content.askedAfter);
      return frame.pdu.length >= (full ?? Infinity) ? bytes.length : undefined;
    },
  };
}

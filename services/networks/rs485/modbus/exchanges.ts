/**
 * Follows requests and replies on the bus, as an analyser would, so that the checks and the metrics judge real programs
 * as they do our own nodes.
 */
import type { Ns } from "../../../../shared/kernel/time.ts";
import type { BusContext, BusFrame } from "../bus-frame.ts";
import type { Frame } from "./frame.ts";
import { type Answers, OpenRequests } from "./open-requests.ts";
import { EXCEPTION_FLAG, hasReplyLength, hasRequestLength, misfit } from "./pdu.ts";
import { SlowReplies } from "./slow-replies.ts";

const REQUESTS_TO_SETTLE = 3;

export type Role = "request" | "reply";

export const ROLE_OF_TYPE: Readonly<Record<string, Role>> = { "modbus-master": "request", "modbus-slave": "reply" };

export interface Asked {
  readonly from: string;
  readonly endNs: Ns;
  readonly frame: Frame;
  /** Noise gave it a wrong check on a bus that was otherwise undisturbed, so no slave may answer it. */
  readonly corrupted: boolean;
  readonly answered: boolean;
}

/** What a frame on the bus is to Modbus. */
export interface Message {
  /** The frame as it was sent, or `undefined` if that was not a valid frame. */
  readonly frame: Frame | undefined;
  readonly role: Role | undefined;
  /** The latest request as it stood before this frame, and as it stands after it. */
  readonly asked: Asked | undefined;
  readonly askedAfter: Asked | undefined;
  /** Set only for a valid reply. */
  readonly answers?: Answers;
  /** A slow slave may still answer an earlier request. */
  readonly isReplyDue: boolean;
}

export type ModbusFrame = BusFrame<Message>;

/** How RTU or ASCII writes a frame. */
export interface Mode {
  /** The name of its error check. */
  readonly check: string;
  parse(bytes: Uint8Array): Frame | undefined;
  /** The address and the function code, and perhaps more, of bytes that may be no valid frame. */
  head(bytes: Uint8Array): Uint8Array;
  /** Why these bytes are no valid frame. */
  flaw(bytes: Uint8Array): string | undefined;
  /** Whether any slave, however lenient, could take these bytes for a valid frame. */
  couldPass(bytes: Uint8Array): boolean;
  /** Whether they are valid frames that lack only the silence between them, which is for another check to report. */
  runsTogether?(bytes: Uint8Array): boolean;
}

export const isAnswerTo = (asked: Asked | undefined, from: string, code = 0) =>
  asked !== undefined && asked.from !== from && (code & ~EXCEPTION_FLAG) === asked.frame.pdu[0];

function isCorrupted(mode: Mode, hasParity: boolean, { bytes, heard, pieces, unsettled, misled }: BusFrame): boolean {
  if (heard === bytes || unsettled || misled) return false;
  // A serial driver may hand over a character with a parity error as a zero, so a damaged zero may still arrive right.
  if (hasParity && bytes.every((byte, index) => byte === 0 || byte === heard[index])) return false;
  return (
    !pieces.some(({ collided, framingFlips, delayed }) => collided || framingFlips || delayed) && !mode.couldPass(heard)
  );
}

export const messageReader =
  (mode: Mode) =>
  (context: BusContext): ((frame: BusFrame) => Message) => {
    const { nodes, line } = context;
    const slow = new SlowReplies(context);
    const roles = new Map(nodes.map(({ name, type }) => [name, ROLE_OF_TYPE[type]]));
    const hasParity = line.format[1] !== "N";
    let asked: Asked | undefined;

    /** A real program's role shows in the length of its frames or, where that says nothing, in what they follow. */
    function roleOf({ from, bytes }: BusFrame, frame: Frame | undefined): Role | undefined {
      const known = roles.get(from);
      if (!frame) {
        const [address, code] = mode.head(bytes);
        if (address === undefined) return undefined;
        const answers = isAnswerTo(asked, from, code) && !asked?.answered && address === asked?.frame.address;
        return known ?? (answers ? "reply" : undefined);
      }
      if (known === "reply") return known;
      const [asRequest, asReply] = [hasRequestLength(frame.pdu), hasReplyLength(frame.pdu)];
      const guess = known ?? (isAnswerTo(asked, from, frame.pdu[0]) && !asked?.answered ? "reply" : "request");
      const role = asRequest === asReply ? guess : asRequest ? "request" : "reply";
      // An injected frame is from no node, and the next may have the other role.
      if (!known && roles.has(from)) roles.set(from, role);
      return role;
    }

    const open = new OpenRequests();
    function follow(whole: BusFrame, frame: Frame | undefined, role: Role | undefined): Answers | undefined {
      const { from, bytes, heard, pieces } = whole;
      if (frame && role === "reply") return open.reply(frame, whole, !roles.has(from));
      if (frame) open.request(frame, whole);
      else open.other(role !== "reply" && roles.has(from) && !pieces[0].stray);
      if (heard !== bytes && mode.couldPass(heard)) open.other(true);
      return undefined;
    }

    return (whole) => {
      const before = asked;
      const frame = mode.parse(whole.bytes);
      const role = roleOf(whole, frame);
      if (role === "reply" && asked) asked = { ...asked, answered: true };
      // A retry that a fault cut short may have lost only ones, which an idle line supplies, so a slave may rightly
      // answer it.
      else if (!frame && whole.changed && asked?.corrupted) asked = { ...asked, corrupted: false };
      if (role === "reply" && frame && roles.has(whole.from)) slow.answered(frame.address);
      const isReplyDue = slow.isDueAfter(whole.endNs);
      if (role === "request" && frame) {
        slow.asked(frame.address, whole.endNs);
        asked = {
          from: whole.from,
          endNs: whole.endNs,
          frame,
          corrupted: isCorrupted(mode, hasParity, whole),
          answered: false,
        };
      }
      return { frame, role, asked: before, askedAfter: asked, isReplyDue, answers: follow(whole, frame, role) };
    };
  };

/**
 * The bus has settled once an untouched request has had its reply, or two more requests have followed it. A frame that
 * comes right after its sender's last does not count, since it may have been queued behind a delayed one. The bus does
 * not settle while a slow slave may still reply.
 */
export function settled(calm: readonly ModbusFrame[], { line }: BusContext): boolean {
  if (calm.at(-1)?.content.isReplyDue) return false;
  const counted = calm.filter(
    ({ from, previous, content }) =>
      content.frame && !(previous?.from === from && previous.silenceNs < 1.5 * line.characterNs),
  );
  const requests = counted.filter(({ content }) => content.role === "request");
  const { role, asked } = counted.at(-1)?.content ?? {};
  const isAnswered = role === "reply" && !asked?.answered && requests.some(({ endNs }) => endNs === asked?.endNs);
  return isAnswered || requests.length >= REQUESTS_TO_SETTLE;
}

/** A request is in turn once the last has had its reply. A reply is in turn if it fits the request just before it. */
export function inTurn({ startNs, previous, content: { frame, role, asked } }: ModbusFrame): boolean {
  if (!frame) return false;
  if (role === "request") return asked?.answered ?? true;
  if (!asked || asked.answered || startNs - (previous?.silenceNs ?? 0) !== asked.endNs) return false;
  return frame.address === asked.frame.address && !misfit(asked.frame.pdu, frame.pdu);
}

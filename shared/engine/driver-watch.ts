/** Judges one guest's RS-485 driver, from the notes `driver` and `transmitter` and from the frames on its medium. */
import type { Timer } from "../kernel/event-queue.ts";
import { TRANSMITTER_NOTE } from "../kernel/serial-driver.ts";
import { MICROSECOND, MILLISECOND, type Ns, SECOND } from "../kernel/time.ts";
import type { FrameEvent, FrameMarks, TraceEvent } from "../kernel/trace.ts";
import type { CheckContext } from "../network/definition.ts";
import { recurrences } from "./recurrences.ts";

/**
 * A driver may be on this long before its first frame, as it is from a port's opening until the program lowers RTS.
 * The value is ours, and is the longest delay before sending that Linux allows.
 */
const MAX_LEAD_NS = 100 * MILLISECOND;

/**
 * A driver that is left on is reported when it goes off, so that the report can say how late that was. If it is still
 * on after this long, it is reported then.
 */
const REPORT_BY_NS = SECOND;

export interface Subject {
  readonly node: string;
  readonly port: string | undefined;
  readonly pin: string;
  readonly medium: string;
  /** False on a full-duplex line, where a driver that is left on is in nobody's way. */
  readonly sharesWires: boolean;
  readonly answerGapNs: Ns | undefined;
}

/** The span from when the UART has something to send until all of it has left. */
interface Sending {
  readonly fromNs: Ns;
  /** When the driver went off, if it has since the last frame that found it on. */
  droppedNs?: Ns;
  /** A fault has touched one of its frames, so the guest's timing proves nothing. */
  excused?: boolean;
}

/** The driver is on with nothing to send. */
interface Hold {
  readonly fromNs: Ns;
  toNs: Ns;
  readonly followsFrame: boolean;
  /** It has been reported, or is excused. */
  settled: boolean;
  blocked?: FrameEvent;
  deadline?: Timer;
}

const microseconds = (ns: Ns) => `${Math.ceil(ns / MICROSECOND)} µs`;

function describe({ bytes, break: isBreak }: FrameEvent): string {
  return isBreak ? "a break" : `${bytes.length / 2} byte${bytes.length === 2 ? "" : "s"}`;
}

export class DriverWatch {
  readonly #subject: Subject;
  readonly #context: CheckContext;
  readonly #report: (bug: string, text: string) => void;
  #isOn = false;
  #cameOnNs = 0;
  #driftPpm = 0;
  #sending: Sending | undefined;
  #lastSent: (Sending & { readonly endNs: Ns }) | undefined;
  /** The latest hold. It is kept after its end, since a frame that it blocked may end later. */
  #hold: Hold | undefined;

  constructor(subject: Subject, context: CheckContext) {
    this.#subject = subject;
    this.#context = context;
    this.#report = recurrences((text) => context.report(`${subject.node} ${text}`));
  }

  event(event: TraceEvent, marks: FrameMarks | undefined): void {
    const { node, port, medium } = this.#subject;
    if (event.type !== "frame" && event.type !== "note") return;
    const isOwn = (event.type === "frame" ? event.from : event.node) === node && (event.port ?? port) === port;
    if (event.type === "frame") {
      if (event.medium === medium && isOwn) this.#ownFrame(event, marks);
      else if (event.medium === medium) this.#otherFrame(event, marks);
    } else if (isOwn && event.what === TRANSMITTER_NOTE) this.#setBusy(event.t, event.busy === true);
    else if (isOwn && event.what === "driver" && event.medium === medium) {
      // Power is lost, and with it whatever was to be sent.
      if (event.auto) this.#sending = undefined;
      this.#setDriver(event.t, event.on === true);
    }
  }

  finish(): void {
    this.#judgeHold();
  }

  #setBusy(t: Ns, busy: boolean): void {
    if (this.#sending) this.#lastSent = { ...this.#sending, endNs: t };
    this.#sending = busy ? { fromNs: t } : undefined;
    this.#followHold(t);
  }

  #setDriver(t: Ns, on: boolean): void {
    this.#isOn = on;
    if (on) this.#cameOnNs = t;
    else if (this.#sending) this.#sending.droppedNs ??= t;
    this.#followHold(t);
  }

  #followHold(t: Ns): void {
    const last = this.#hold;
    if (last?.toNs === Infinity) {
      last.toNs = t;
      last.deadline?.cancel();
      this.#judgeHold();
    }
    if (!this.#isOn || this.#sending || !this.#subject.sharesWires) return;
    const sent = this.#lastSent?.endNs === t ? this.#lastSent : undefined;
    const hold: Hold = { fromNs: t, toNs: Infinity, followsFrame: !!sent, settled: !!sent?.excused };
    hold.deadline = this.#context.after(REPORT_BY_NS + (this.#subject.answerGapNs ?? 0), () => {
      hold.deadline = undefined;
      this.#judgeHold();
    });
    this.#hold = hold;
  }

  /** A frame that comes while the UART is idle is not the guest's, or was cut off by the loss of its adapter. */
  #ownFrame(frame: FrameEvent, marks: FrameMarks | undefined): void {
    const sending = this.#sending;
    if (!sending) return;
    this.#driftPpm = marks?.driftPpm ?? 0;
    sending.excused ||= marks?.changed;
    if (sending.excused) return;
    this.#context.judged();
    if (frame.undriven) this.#blameUndriven(frame, sending);
    if (this.#isOn) sending.droppedNs = undefined;
  }

  #blameUndriven(frame: FrameEvent, { fromNs, droppedNs }: Sending): void {
    const { pin } = this.#subject;
    const what = describe(frame);
    if (droppedNs === fromNs) {
      const text = `turns its driver off to send, so ${what} reached no one; the polarity of ${pin} is the wrong way round`;
      this.#report("reversed", text);
    } else if (droppedNs !== undefined) {
      const earlyNs = frame.t - droppedNs;
      if (earlyNs <= this.#driftNs(frame.t)) return;
      const text = `turned its driver off ${microseconds(earlyNs)} early, before the last stop bit of ${what}`;
      this.#report("early", `${text}; wait until the output has left before dropping ${pin}`);
    } else if (this.#isOn) {
      const text = `turned its driver on ${microseconds(this.#cameOnNs - frame.start)} late, after the start of ${what}`;
      this.#report("late", `${text}; raise ${pin} before writing`);
    } else {
      const text = `sent ${what} with its driver off for all ${microseconds(frame.t - frame.start)}, which reached no one`;
      this.#report("off", `${text}; ${pin} was not raised`);
    }
  }

  #otherFrame(frame: FrameEvent, marks: FrameMarks | undefined): void {
    const hold = this.#hold;
    if (!hold || hold.fromNs >= frame.t || hold.toNs <= frame.start) return;
    const hasOtherCause = frame.collided || frame.undriven || marks?.changed || this.#context.disturbed();
    if (!(frame.dropped || frame.damaged) || hasOtherCause || marks?.missedBy.includes(this.#subject.node)) return;
    this.#context.judged();
    hold.blocked ??= frame;
    if (hold.toNs < Infinity || !hold.deadline) this.#judgeHold();
  }

  #judgeHold(): void {
    const hold = this.#hold;
    if (!hold || hold.settled) return;
    const untilNs = Math.min(hold.toNs, this.#context.now());
    const lateNs = untilNs - this.#dueOffNs(hold, untilNs);
    if (lateNs <= this.#driftNs(untilNs)) return;
    hold.settled = true;
    const { pin } = this.#subject;
    const lateness = `${this.#isOn ? "at least " : ""}${microseconds(lateNs)} too long`;
    const when = hold.followsFrame ? "after its last stop bit" : "with nothing to send";
    const harm = hold.blocked
      ? `blocked a frame from ${hold.blocked.from}`
      : "held the bus when another node may answer";
    const advice = hold.followsFrame ? "as soon as the output has left" : "except while sending";
    this.#report("left on", `left its driver on ${when}, ${lateness}, and ${harm}; drop ${pin} ${advice}`);
  }

  #dueOffNs({ fromNs, followsFrame, blocked }: Hold, untilNs: Ns): Ns {
    const { answerGapNs } = this.#subject;
    if (followsFrame && answerGapNs !== undefined) return fromNs + answerGapNs;
    if (!blocked || (!followsFrame && untilNs - fromNs <= MAX_LEAD_NS)) return Infinity;
    return Math.max(fromNs, blocked.start);
  }

  /** The greatest timing error that a `drift` fault can have caused in a guest that times its driver by its clock. */
  #driftNs(t: Ns): Ns {
    const share = Math.abs(this.#driftPpm) / 1e6;
    return (t - Math.max(this.#cameOnNs, this.#sending?.fromNs ?? this.#lastSent?.fromNs ?? 0)) * share;
  }
}

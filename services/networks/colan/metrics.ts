import { MILLISECOND, type Ns, SECOND } from "../../../shared/kernel/time.ts";
import type { FrameEvent, NoteEvent } from "../../../shared/kernel/trace.ts";
import type { Metrics } from "../../../shared/network/definition.ts";
import { Distribution } from "../../../shared/network/distribution.ts";
import { BUS, type Options } from "./options.ts";

const COUNTS = {
  mailOffered: "Messages of mail that NIUs set out to send",
  mailAcknowledged: "Messages of mail that were acknowledged",
  mailBroadcast: "Messages of mail that were broadcast",
  mailFailed: "Messages of mail that ran out of tries",
  mailDelivered: "Messages put into mailboxes, duplicates and each copy of a broadcast included",
  collisions: "Transmissions cut off because they read back differently",
  retries: "Further tries for want of an ACK",
  packetsDiscarded: "Packets that were damaged, repeats, or found no room",
  answersMissing: "Immediate remote tasks that were acknowledged, and whose answer never reached the PC",
  tasksStarted: "Tasks started, of all three kinds",
  printedCharacters: "Characters of the print jobs that have finished or been held",
};

type Counted = keyof typeof COUNTS;

const COUNTED_NOTES: Readonly<Record<string, Counted>> = {
  "mail-delivered": "mailDelivered",
  collision: "collisions",
  retry: "retries",
  "packet-discarded": "packetsDiscarded",
  "answer-missing": "answersMissing",
  "task-started": "tasksStarted",
};

const OUTCOMES: Readonly<Record<string, Counted>> = {
  "message-acknowledged": "mailAcknowledged",
  "message-broadcast": "mailBroadcast",
  "message-failed": "mailFailed",
};

const sum = (values: readonly number[]) => values.reduce((total, value) => total + value, 0);

class Meter {
  readonly #counts = Object.fromEntries(Object.keys(COUNTS).map((name) => [name, 0])) as Record<Counted, number>;
  readonly #underWay = new Map<string, NoteEvent>();
  readonly #bytesBySender = new Map<string, number>();
  readonly #delay = { totalNs: 0, longestNs: 0 };
  readonly #delaysMs = new Distribution();
  readonly #bus = { busyNs: 0, untilNs: 0 };

  frame({ t, start }: FrameEvent): void {
    this.#bus.busyNs += t - Math.max(start, this.#bus.untilNs);
    this.#bus.untilNs = t;
  }

  note(note: NoteEvent): void {
    const counted = COUNTED_NOTES[note.what];
    if (counted) this.#counts[counted]++;
    if (note.what === "print-output") this.#counts.printedCharacters += String(note.text).length;
    if (note.what === "message-offered") this.#offered(note);
    const outcome = OUTCOMES[note.what];
    const offer = outcome && this.#underWay.get(note.node);
    if (!outcome || !offer) return;
    this.#counts[outcome]++;
    if (outcome !== "mailAcknowledged") return;
    this.#bytesBySender.set(note.node, (this.#bytesBySender.get(note.node) ?? 0) + Number(offer.bytes));
    this.#delaysMs.add((note.t - offer.t) / MILLISECOND);
    this.#delay.totalNs += note.t - offer.t;
    this.#delay.longestNs = Math.max(this.#delay.longestNs, note.t - offer.t);
  }

  read(elapsedNs: Ns) {
    const shares = [...this.#bytesBySender.values()];
    return {
      ...this.#counts,
      throughput: (sum(shares) * SECOND) / elapsedNs,
      meanDelayMs: this.#delay.totalNs / this.#counts.mailAcknowledged / MILLISECOND,
      longestDelayMs: this.#counts.mailAcknowledged > 0 ? this.#delay.longestNs / MILLISECOND : null,
      p50DelayMs: this.#delaysMs.percentile(50),
      p95DelayMs: this.#delaysMs.percentile(95),
      p99DelayMs: this.#delaysMs.percentile(99),
      fairness: sum(shares) ** 2 / (shares.length * sum(shares.map((share) => share ** 2))),
      utilisation: this.#bus.busyNs / elapsedNs,
    };
  }

  #offered(note: NoteEvent): void {
    this.#underWay.delete(note.node);
    if (!note.mail) return;
    this.#counts.mailOffered++;
    this.#underWay.set(note.node, note);
    this.#bytesBySender.set(note.node, this.#bytesBySender.get(note.node) ?? 0);
  }
}

export const metrics: Metrics<Options> = {
  summaries: {
    ...COUNTS,
    throughput: "Bytes of acknowledged mail a second",
    meanDelayMs: "From an NIU's taking up a message of mail to its acknowledgement, on average",
    longestDelayMs: "The longest delay of mail",
    p50DelayMs: "The median delay of mail",
    p95DelayMs: "The 95th percentile of the delay of mail",
    p99DelayMs: "The 99th percentile of the delay of mail",
    fairness: "Jain's index of the bytes acknowledged to each sender; 1 is equal shares",
    utilisation: "The share of the time that the bus was driven",
  },
  start() {
    const meter = new Meter();
    return {
      event(event) {
        if (event.type === "frame" && event.medium === BUS) meter.frame(event);
        if (event.type === "note") meter.note(event);
      },
      read: (elapsedNs) => meter.read(elapsedNs),
    };
  },
};

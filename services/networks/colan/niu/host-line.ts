import type { Timer } from "../../../../shared/kernel/event-queue.ts";
import type { NodeEnv } from "../../../../shared/kernel/node.ts";
import type { Port } from "../../../../shared/kernel/port.ts";
import { type Ns, SECOND } from "../../../../shared/kernel/time.ts";
import { toBytes, toText } from "../packets/characters.ts";
import { emitReport, type Report } from "../packets/reports.ts";
import { type Request, RequestDeframer } from "../packets/requests.ts";

/** Long enough for a person typing a packet, and shorter than the PC waits for an answer. */
export const UNFINISHED_PACKET_NS = 10 * SECOND;

/**
 * Limits on the reports that wait for the line. Unasked reports have the lower limit, so that answers still get
 * through.
 */
const BACKLOG = {
  unasked: { reports: 128, ns: 15 * SECOND },
  answer: { reports: 250, ns: 120 * SECOND },
};

type Env = Pick<NodeEnv, "port" | "now" | "after" | "note">;

/** The NIU's end of the line to its PC. */
export class HostLine {
  readonly #env: Env;
  readonly #port: Port;
  /** When each report that is waiting will have left. */
  #leavesAtNs: Ns[] = [];

  constructor(env: Env, onRequest: (request: Request) => void) {
    const port = env.port("host");
    const deframer = new RequestDeframer();
    let silence: Timer | undefined;
    const awaitSilence = () => {
      silence = env.after(UNFINISHED_PACKET_NS, () => (port.receiving ? awaitSilence() : deframer.reset()));
    };
    port.onReceive = ({ bytes }) => {
      silence?.cancel();
      deframer.push(toText(bytes)).forEach(onRequest);
      if (deframer.midPacket) awaitSilence();
    };
    this.#env = env;
    this.#port = port;
  }

  /** How long until the backlog is short enough for `tell` to accept a report. */
  get nsUntilRoom(): Ns {
    const { reports, ns } = BACKLOG.unasked;
    const roomAtNs = Math.max(this.#leavesAtNs.at(-reports) ?? 0, (this.#leavesAtNs.at(-1) ?? 0) - ns);
    return Math.max(0, roomAtNs - this.#env.now());
  }

  answer(kind: Report["kind"], subject: number, text = ""): void {
    this.#send({ kind, subject, text }, BACKLOG.answer);
  }

  /** Gives false if the line is too far behind to take it. */
  tell(kind: Report["kind"], subject: number, text = ""): boolean {
    return this.#send({ kind, subject, text }, BACKLOG.unasked);
  }

  #send(report: Report, limit: { reports: number; ns: Ns }): boolean {
    const now = this.#env.now();
    this.#leavesAtNs = this.#leavesAtNs.filter((t) => t > now);
    const freeAtNs = this.#leavesAtNs.at(-1) ?? now;
    if (this.#leavesAtNs.length >= limit.reports || freeAtNs - now > limit.ns) {
      this.#env.note("report-lost", { kind: report.kind });
      return false;
    }
    const bytes = toBytes(emitReport(report));
    this.#leavesAtNs.push(freeAtNs + this.#port.durationOf(bytes));
    this.#port.send(bytes);
    return true;
  }
}

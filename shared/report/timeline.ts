/** A trace as people read it: frames whole and decoded, faults, printed lines, results and violations, in order. */
import { toHex } from "../kernel/bytes.ts";
import { Crash } from "../kernel/crash.ts";
import type { Ns } from "../kernel/time.ts";
import type { TraceEvent } from "../kernel/trace.ts";
import type { WholeFrame } from "../network/assembly.ts";
import type { Scenario } from "../scenario/scenario.ts";
import { FrameFates } from "./frame-fate.ts";
import { FrameOrder, type Ordered } from "./frame-order.ts";
import type { FrameOnMedium } from "./model.ts";
import { eventMoments, faultMoment, type Moment } from "./moments.ts";
import { decodeFrame } from "./outline.ts";
import { traceAssembler } from "./whole-frames.ts";

/** Reads a trace in bounded memory. Each call gives the moments that are now certain. */
export class Timeline {
  readonly #scenario: Scenario;
  readonly #order: FrameOrder;
  readonly #fates: FrameFates;
  readonly #fromNs: Ns;
  #hasBegun: boolean;

  /** Of what lies before `fromNs`, it gives only the faults that are still in force. */
  constructor(scenario: Scenario, fromNs: Ns = 0) {
    this.#scenario = scenario;
    this.#order = new FrameOrder(traceAssembler(scenario));
    this.#fates = new FrameFates(scenario);
    this.#fromNs = fromNs;
    this.#hasBegun = fromNs === 0;
  }

  event(event: TraceEvent): Moment[] {
    return this.#momentsOf(() => this.#order.event(event));
  }

  end(nowNs: Ns): Moment[] {
    return [...this.#momentsOf(() => this.#order.end(nowNs)), ...this.#begin()];
  }

  #momentsOf(take: () => Ordered[]): Moment[] {
    let items: Ordered[];
    try {
      items = take();
    } catch (error) {
      // The same crash of a user's protocol has ended the run, whose verdict says so.
      if (!(error instanceof Crash)) throw error;
      items = this.#order.stopAssembling();
    }
    return items.flatMap((item) => {
      const isShown = ("type" in item ? item.t : item.endNs) >= this.#fromNs;
      const moments = isShown
        ? [...this.#begin(), ...("type" in item ? eventMoments(item) : [this.#frameMoment(item)])]
        : [];
      if ("type" in item && item.type === "fault") this.#fates.fault(item);
      return moments;
    });
  }

  #begin(): Moment[] {
    if (this.#hasBegun) return [];
    this.#hasBegun = true;
    return this.#fates.inForce.sort((a, b) => a.t - b.t).map(faultMoment);
  }

  #frameMoment(frame: WholeFrame): Moment {
    const { from, endNs, bytes, pieces, request } = frame;
    const [{ medium, port, break: hasBreak }] = pieces;
    const fate = this.#fates.of(frame);
    const sent = { medium, bytes: toHex(bytes), request: request && toHex(request) };
    return {
      t: endNs,
      type: "frame",
      medium,
      node: port ? `${from} ${port}` : from,
      text: hasBreak && bytes.length === 0 ? "break" : `${hasBreak ? "break, then " : ""}${this.#decoded(sent)}`,
      bytes: sent.bytes,
      ...(fate.length > 0 && { fate }),
    };
  }

  #decoded(frame: FrameOnMedium): string {
    const { summary, problems } = decodeFrame(this.#scenario, frame);
    const unsaid = problems.filter((problem) => !summary.includes(problem));
    return unsaid.length > 0 ? `${summary}  [${unsaid.join("; ")}]` : summary;
  }
}

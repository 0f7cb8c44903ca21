/** The frames of a trace that is stored or watched, as its network puts them together. */
import { toHex } from "../kernel/bytes.ts";
import { guarded } from "../kernel/crash.ts";
import type { Ns } from "../kernel/time.ts";
import type { TraceEvent } from "../kernel/trace.ts";
import { type Assembler, NO_FRAMES, overdue, type WholeFrame } from "../network/assembly.ts";
import { contextOf, type Scenario } from "../scenario/scenario.ts";
import type { Entry, Whole } from "./model.ts";

/** If the network has one. What a user's protocol throws in it is a crash, with its place. */
export function traceAssembler(scenario: Scenario): Assembler | undefined {
  const assembler = scenario.network.assembler?.(contextOf(scenario), false);
  const guard = (t: Ns, call: () => readonly WholeFrame[]) => guarded("the protocol", t, scenario.module, call);
  return (
    assembler && {
      disturbed: false,
      get dueNs() {
        return assembler.dueNs;
      },
      began() {},
      event: (event) => guard(event.t, () => assembler.event(event)),
      close: (nowNs) => guard(nowNs, () => assembler.close(nowNs)),
    }
  );
}

/** Remembers the frames of each transmission that is not just one, or has a request. Each call gives the transmissions that it has news of. */
export class WholeFrames {
  #assembler: Assembler | undefined;
  readonly #wholes = new WeakMap<TraceEvent, Whole[]>();

  constructor(scenario: Scenario) {
    this.#assembler = traceAssembler(scenario);
  }

  event(event: TraceEvent): readonly TraceEvent[] {
    return this.#take((assembler) => assembler.event(event));
  }

  timePassed(nowNs: Ns): readonly TraceEvent[] {
    return this.#take((assembler) => overdue(assembler, nowNs));
  }

  end(nowNs: Ns): readonly TraceEvent[] {
    return this.#take((assembler) => assembler.close(nowNs));
  }

  addedTo<Event extends TraceEvent>(entry: Entry<Event>): Entry<Event> {
    const wholes = this.#wholes.get(entry.event);
    return wholes ? { ...entry, wholes } : entry;
  }

  #take(call: (assembler: Assembler) => readonly WholeFrame[]): readonly TraceEvent[] {
    if (!this.#assembler) return NO_FRAMES;
    try {
      return call(this.#assembler).flatMap((frame) => this.#remember(frame));
    } catch {
      // The same crash has ended the run, whose verdict says so. The page goes on with each transmission by itself.
      this.#assembler = undefined;
      return NO_FRAMES;
    }
  }

  #remember({ bytes, pieces, offset, request }: WholeFrame): readonly TraceEvent[] {
    if (!request && pieces.length === 1 && pieces[0].bytes.length === 2 * bytes.length) return NO_FRAMES;
    const frame = { bytes: toHex(bytes), ...(request && { request: toHex(request) }) };
    let at = 0 - offset;
    for (const piece of pieces) {
      this.#wholes.set(piece, [...(this.#wholes.get(piece) ?? []), { ...frame, at }]);
      at += piece.bytes.length / 2;
    }
    return pieces;
  }
}

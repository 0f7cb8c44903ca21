import { randomUUID } from "node:crypto";
import { firstIndex } from "../../shared/kernel/lists.ts";
import { type Ns, SECOND } from "../../shared/kernel/time.ts";
import type { TraceEvent } from "../../shared/kernel/trace.ts";
import type { NetworkStatus } from "../../shared/lab/control.ts";
import { type Entry, type FrameOnMedium, type Sample, summaryOf } from "../../shared/report/model.ts";
import {
  CAPACITY,
  emptyBuffers,
  frameRates,
  meanFrameRate,
  retain,
  withSample,
} from "../../shared/report/retention.ts";
import { WholeFrames } from "../../shared/report/whole-frames.ts";
import type { Scenario } from "../../shared/scenario/scenario.ts";
import { NodeWatch } from "./node-watch.ts";
import type { NetworkBrief } from "./updates.ts";

const SAMPLE_EVERY_NS = SECOND;
const RATES_IN_BRIEF = 60;
const RATES_IN_MEAN = 10;

const after = <Item extends { readonly seq: number }>(cursor: number, items: readonly Item[]) =>
  items.slice(firstIndex(items, ({ seq }) => seq > cursor));

/** One network's recent past. Everything is numbered as it comes, so a page asks for what is after its cursor. */
export class Backlog {
  readonly run = randomUUID();
  readonly nodes = new NodeWatch();
  status: NetworkStatus | undefined;
  readonly #buffers = emptyBuffers();
  #samples: (Sample & { seq: number })[] = [];
  #forgotten: Entry | undefined;
  #seq = 0;
  #wholes: WholeFrames | undefined;
  #assembledTo = 0;
  /** The entries that were later found to be pieces of a frame or replies, numbered by when. */
  #revisions: { readonly seq: number; readonly entry: Entry }[] = [];

  addEvent(event: TraceEvent): void {
    const forgotten = retain(this.#buffers, { seq: ++this.#seq, event })?.at(-1);
    if (forgotten && this.#buffers.traffic.at(-1)?.event === event) this.#forgotten = forgotten;
  }

  addStatus(status: NetworkStatus): void {
    this.status = status;
    const { t, frames, metrics } = status;
    const sinceNs = t - (this.#samples.at(-1)?.t ?? -Infinity);
    // The last sample is of the very end, so that the page's metrics are the summary's.
    if (status.state === "waiting" || sinceNs < (status.state === "ended" ? 1 : SAMPLE_EVERY_NS)) return;
    const readings = this.nodes.readings(status);
    this.#samples = withSample(this.#samples, { seq: ++this.#seq, t, frames, metrics, readings });
  }

  brief(status: NetworkStatus): NetworkBrief {
    const traffic = frameRates(this.#samples.slice(-RATES_IN_BRIEF - 1));
    return { run: this.run, status, traffic, rate: meanFrameRate(this.#samples.slice(-RATES_IN_MEAN - 1)) };
  }

  /** Puts together the frames that have come since the last call. Only a page that is open pays for this. */
  assemble(scenario: Scenario): void {
    // Across frames that were never seen, a reply could be paired with another's request.
    if ((this.#forgotten?.seq ?? 0) > this.#assembledTo) this.#wholes = undefined;
    this.#wholes ??= new WholeFrames(scenario);
    const wholes = this.#wholes;
    const { traffic } = this.#buffers;
    const pieces = new Set([
      ...after(this.#assembledTo, traffic).flatMap(({ event }) => wholes.event(event)),
      ...wholes.timePassed(this.status?.t ?? 0),
    ]);
    this.#assembledTo = this.#seq;
    if (pieces.size === 0) return;
    const revised = traffic.filter(({ event }) => pieces.has(event)).map((entry) => ({ seq: ++this.#seq, entry }));
    this.#revisions = [...this.#revisions, ...revised].slice(-CAPACITY.traffic);
  }

  /** All that is kept after the cursor, since a link may name any of it. `seenNs` is the time that the page has. */
  since(cursor: number, seenNs: Ns, summarise: (frame: FrameOnMedium) => string) {
    const fresh = (entries: readonly Entry[]) => after(cursor, entries);
    const explained = (plain: Entry): Entry => {
      const entry = this.#wholes?.addedTo(plain) ?? plain;
      const { event } = entry;
      if (event.type !== "frame") return entry;
      return { ...entry, summary: summaryOf({ ...entry, event }, summarise) };
    };
    const revised = after(cursor, this.#revisions).flatMap(({ entry }) => (entry.seq <= cursor ? entry : []));
    const { traffic, ...rare } = this.#buffers;
    const sent = fresh(traffic);
    const skipped = (this.#forgotten?.seq ?? 0) > cursor;
    return {
      run: this.run,
      cursor: this.#seq,
      entries: [...[...revised, ...sent].map(explained), ...Object.values(rare).flatMap(fresh)],
      gap: skipped && sent[0] ? { fromNs: seenNs, toNs: sent[0].event.t } : undefined,
      samples: this.#samples.filter(({ seq }) => seq > cursor),
    };
  }
}

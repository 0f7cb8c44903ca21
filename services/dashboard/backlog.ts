import { randomUUID } from "node:crypto";
import { type Ns, SECOND } from "../../shared/kernel/time.ts";
import type { FrameEvent, TraceEvent } from "../../shared/kernel/trace.ts";
import type { NetworkStatus } from "../../shared/lab/control.ts";
import type { Entry, Sample } from "../../shared/report/model.ts";
import { emptyBuffers, firstIndex, frameRates, retain, withSample } from "../../shared/report/retention.ts";
import { NodeWatch } from "./node-watch.ts";
import type { NetworkBrief } from "./updates.ts";

/** A page that is further behind than this skips ahead, and shows the gap. */
export const MAX_TRAFFIC_AN_UPDATE = 5000;

const SAMPLE_EVERY_NS = SECOND;
const RATES_IN_BRIEF = 60;

/** One network's recent past. Everything is numbered as it comes, so a page asks for what is after its cursor. */
export class Backlog {
  readonly run = randomUUID();
  readonly nodes = new NodeWatch();
  status: NetworkStatus | undefined;
  readonly #buffers = emptyBuffers();
  #samples: (Sample & { seq: number })[] = [];
  #forgotten: Entry | undefined;
  #seq = 0;

  addEvent(event: TraceEvent): void {
    const forgotten = retain(this.#buffers, { seq: ++this.#seq, event })?.at(-1);
    if (forgotten && this.#buffers.traffic.at(-1)?.event === event) this.#forgotten = forgotten;
  }

  addStatus(status: NetworkStatus): void {
    this.status = status;
    const { t, frames, metrics } = status;
    if (status.state === "waiting" || t < (this.#samples.at(-1)?.t ?? -Infinity) + SAMPLE_EVERY_NS) return;
    const readings = this.nodes.readings(status);
    this.#samples = withSample(this.#samples, { seq: ++this.#seq, t, frames, metrics, readings });
  }

  brief(status: NetworkStatus): NetworkBrief {
    return { run: this.run, status, traffic: frameRates(this.#samples.slice(-RATES_IN_BRIEF - 1)) };
  }

  /** `seenNs` is the time that the page has got to. */
  since(cursor: number, seenNs: Ns, summarise: (frame: FrameEvent) => string) {
    const fresh = (entries: readonly Entry[]) => entries.slice(firstIndex(entries, ({ seq }) => seq > cursor));
    const { traffic, ...rare } = this.#buffers;
    const unseen = fresh(traffic);
    const sent = unseen.slice(-MAX_TRAFFIC_AN_UPDATE);
    const skipped = sent.length < unseen.length || (this.#forgotten?.seq ?? 0) > cursor;
    return {
      run: this.run,
      cursor: this.#seq,
      entries: [
        ...sent.map((entry) => (entry.event.type === "frame" ? { ...entry, summary: summarise(entry.event) } : entry)),
        ...Object.values(rare).flatMap(fresh),
      ],
      gap: skipped && sent[0] ? { fromNs: seenNs, toNs: sent[0].event.t } : undefined,
      samples: this.#samples.filter(({ seq }) => seq > cursor),
    };
  }
}

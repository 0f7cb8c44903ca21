import { TimingFaults } from "../../faults/timing-faults.ts";
import { fromHex } from "../../kernel/bytes.ts";
import { MILLISECOND, type Ns } from "../../kernel/time.ts";
import type { FrameEvent, FrameMarks } from "../../kernel/trace.ts";
import { INJECTOR } from "../../media/medium.ts";
import type { Check } from "../../network/definition.ts";
import { hasGoodFcs } from "../frame.ts";
import type { FirmwareOptions } from "../settings.ts";
import { byteOf, type Station, Stations } from "./stations.ts";
import { mistakenFor } from "./undetected-error.ts";

const SNRM = 0x93;

/** More than a frame takes along any cable. */
const CABLE_NS = MILLISECOND;

const isInformation = (control: number) => control % 2 === 0;

/** The order that the master last sent a slave, known by its Ns. */
interface Latest {
  readonly ns: number;
  runs: number;
  /** When its frame last ended. */
  sentAtNs: Ns;
  /**
   * Set if a frame that the master never sent has changed the slave's sequence count since the order ran. It names the
   * weakness that let the frame in.
   */
  miscountedBy?: string;
}

export const runsOnce: Check<FirmwareOptions> = {
  name: "runs-once",
  summary: "A slave takes each order at most once, however often the master repeats its frame",
  judges: "an order that a slave took",
  start(context) {
    const stations = new Stations(context);
    const latest = new Map<Station, Latest>();
    const lastFrame = new Map<string, FrameEvent>();
    const timing = new TimingFaults();
    /**
     * For each slave, the times at which orders were sent that its adapter may still be holding for its next batch.
     * Those are earlier orders than the latest, or injected ones.
     */
    const held = new Map<Station, Ns[]>();
    const stillHeld = (station: Station) =>
      (held.get(station) ?? []).filter((sentAtNs) => {
        const batchNs = timing.batchNs(sentAtNs, station.medium, station.node);
        return batchNs > 0 && context.now() <= sentAtNs + batchNs + CABLE_NS;
      });
    const hold = (station: Station, sentAtNs: Ns) => held.set(station, [...stillHeld(station), sentAtNs]);
    const misheard = (frame: FrameEvent) => mistakenFor(frame, context.options.preambleBytes);

    /** Only an SNRM or an I frame moves the count by which a slave knows a repeat. */
    const mislead = (medium: string, [address = 0, control = 1]: Uint8Array, weakness: string, marks?: FrameMarks) => {
      if (control !== SNRM && !isInformation(control)) return;
      for (const station of stations.at(medium, address)) {
        if (marks?.unheardBy.includes(station.node)) continue;
        if (isInformation(control) && weakness === "forged-frame") hold(station, context.now());
        const order = latest.get(station);
        if (order?.runs) order.miscountedBy = weakness;
      }
    };
    const follow = (frame: FrameEvent, marks: FrameMarks | undefined) => {
      lastFrame.set(frame.medium, frame);
      if (frame.damaged) for (const bytes of misheard(frame)) mislead(frame.medium, bytes, "undetected-error", marks);
      if (frame.from === INJECTOR) {
        const bytes = fromHex(frame.bytes);
        if (!frame.dropped && hasGoodFcs(bytes)) mislead(frame.medium, bytes, "forged-frame", marks);
        return;
      }
      if (stations.senderOf(frame)) return;
      const control = byteOf(frame, 1);
      const ns = (control >> 1) & 7;
      for (const station of stations.at(frame.medium, byteOf(frame, 0))) {
        const order = latest.get(station);
        if (isInformation(control) && order?.ns === ns) order.sentAtNs = frame.t;
        else if (isInformation(control) || control === SNRM) {
          if (order?.runs === 0) hold(station, order.sentAtNs);
          if (control === SNRM) latest.delete(station);
          else latest.set(station, { ns, runs: 0, sentAtNs: frame.t });
        }
      }
    };
    /** Whether the order that a slave has just taken is one that its adapter was holding. */
    const takeHeld = (station: Station) => {
      const [earliest, ...later] = stillHeld(station);
      if (later.length > 0) held.set(station, later);
      else held.delete(station);
      return earliest !== undefined;
    };
    const judge = (station: Station) => {
      const frame = lastFrame.get(station.medium);
      const order = latest.get(station);
      const wasHeld = held.has(station) && takeHeld(station);
      if (!wasHeld && frame?.from === INJECTOR) return;
      context.judged();
      if (wasHeld || (order && ++order.runs === 1)) return;
      const isMadeByDamage = frame && misheard(frame).some(([address]) => address === station.address);
      context.report(
        `${station.node} took ${order ? `one order ${order.runs} times` : "an order that the master never sent"}`,
        isMadeByDamage ? "undetected-error" : order?.miscountedBy,
      );
    };
    return {
      event(event, marks) {
        timing.event(event);
        if (event.type === "frame") follow(event, marks);
        const station = event.type === "note" && event.what === "order-accepted" && stations.named(event.node);
        if (station) judge(station);
      },
    };
  },
};

import { fromHex } from "../../kernel/bytes.ts";
import type { FrameEvent } from "../../kernel/trace.ts";
import { INJECTOR } from "../../media/medium.ts";
import type { Check } from "../../network/definition.ts";
import { hasGoodFcs } from "../frame.ts";
import type { FirmwareOptions } from "../settings.ts";
import { byteOf, type Station, Stations } from "./stations.ts";
import { escapesFcs } from "./undetected-error.ts";

const SNRM = 0x93;

/** The order that the master last sent a slave, known by its Ns. */
interface Latest {
  readonly ns: number;
  runs: number;
  forged: boolean;
}

export const runsOnce: Check<FirmwareOptions> = {
  name: "runs-once",
  summary: "A slave takes each order at most once, however often the master repeats its frame",
  start(context) {
    const stations = new Stations(context);
    const latest = new Map<Station, Latest>();
    const lastFrame = new Map<string, FrameEvent>();

    const follow = (frame: FrameEvent) => {
      lastFrame.set(frame.medium, frame);
      if (stations.senderOf(frame)) return;
      const control = byteOf(frame, 1);
      const ns = (control >> 1) & 7;
      for (const station of stations.at(frame.medium, byteOf(frame, 0))) {
        const order = latest.get(station);
        if (frame.from === INJECTOR) {
          if (order && hasGoodFcs(fromHex(frame.bytes))) order.forged = true;
        } else if (control === SNRM) latest.delete(station);
        else if (control % 2 === 0 && order?.ns !== ns) latest.set(station, { ns, runs: 0, forged: false });
      }
    };
    const judge = (station: Station) => {
      const frame = lastFrame.get(station.medium);
      const order = latest.get(station);
      if (frame?.from === INJECTOR || (order && ++order.runs === 1)) return;
      const damage = frame && escapesFcs(frame, context.options.preambleBytes) ? "undetected-error" : undefined;
      const rival = station.sharesAddress ? "shared-address" : undefined;
      context.report(
        `${station.node} took ${order ? `one order ${order.runs} times` : "an order that the master never sent"}`,
        order?.forged ? "forged-frame" : (rival ?? damage),
      );
    };
    return {
      event(event) {
        if (event.type === "frame") follow(event);
        const station = event.type === "note" && event.what === "order-accepted" && stations.named(event.node);
        if (station) judge(station);
      },
    };
  },
};

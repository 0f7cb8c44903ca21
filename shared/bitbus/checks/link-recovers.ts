import { TimingFaults } from "../../faults/timing-faults.ts";
import { bitsToNs, MILLISECOND, type Ns } from "../../kernel/time.ts";
import { type FrameEvent, type FrameMarks, isClean, type NoteEvent } from "../../kernel/trace.ts";
import { INJECTOR } from "../../media/medium.ts";
import type { Check } from "../../network/definition.ts";
import type { FirmwareOptions } from "../settings.ts";
import { byteOf, type Station, Stations } from "./stations.ts";
import { mistakenFor } from "./undetected-error.ts";

/** Failures that a task or a setting causes, and the link only reports. */
const NOT_THE_LINKS = new Set<unknown>(["order overdue", "overrun"]);

/** A byte's eight bits, the zeros that SDLC may insert, and its share of the flags. */
const MOST_BITS_A_BYTE = 12;

export const linkRecovers: Check<FirmwareOptions> = {
  name: "link-recovers",
  summary: "Once a fault has ended, the link to a sound slave fails at most once more",
  judges: "a link that failed, and came back or failed again unhindered",
  start(context) {
    const { replyTimeout, retries, turnaround, messageLength, preambleBytes } = context.options;
    // Frames that were lost just before the fault ended have yet to time out.
    const graceNs = 2 * (retries + 2) * replyTimeout + 10 * MILLISECOND;
    const stations = new Stations(context);
    const timing = new TimingFaults();
    const failedAtNs = new Map<Station, Ns>();
    const down = new Set<Station>();
    /** When a fault last touched one slave's frames, a whole bus, or a board. */
    const linkHitAtNs = new Map<Station, Ns>();
    const busHitAtNs = new Map<string, Ns>();
    const boardHitAtNs = new Map<unknown, Ns>();

    const follow = (frame: FrameEvent, marks: FrameMarks | undefined) => {
      const { t, medium, from } = frame;
      // Each of these can disturb every station on the bus. A node that hears its own frames goes on answering them.
      if (frame.collided || from === INJECTOR || marks?.echoed) busHitAtNs.set(medium, t);
      if (isClean(frame) && !marks?.missedBy.length) return;
      const speaker = stations.senderOf(frame);
      for (const station of stations.at(medium, byteOf(frame, 0))) {
        const hearer = speaker ? station.master : station.node;
        if (!isClean(frame) || marks?.missedBy.includes(hearer ?? "")) linkHitAtNs.set(station, t);
      }
      // A frame that was cut off before its address could have been for any station.
      if (frame.bytes === "") busHitAtNs.set(medium, t);
      for (const [address = 0] of mistakenFor(frame, preambleBytes)) {
        for (const station of stations.at(medium, address)) linkHitAtNs.set(station, t);
      }
    };
    const wasHit = (station: Station, sinceNs: Ns) =>
      [linkHitAtNs.get(station), busHitAtNs.get(station.medium)]
        .concat([station.node, station.master].map((node) => boardHitAtNs.get(node)))
        .some((atNs = context.startNs) => atNs >= sinceNs);
    /** Whether faults could have held an answer back until its time-out. */
    const wasLate = ({ medium, node, master }: Station, sinceNs: Ns) => {
      const bitRate = context.media[medium]?.bitRate ?? 1;
      const frameNs = bitsToNs(MOST_BITS_A_BYTE * (messageLength + preambleBytes), bitRate);
      const lostNs =
        timing.lagNs(sinceNs, medium, [node, master]) +
        timing.errorNs(sinceNs, node, turnaround) +
        timing.errorNs(sinceNs, master, turnaround + frameNs + replyTimeout);
      return lostNs > Math.max(bitsToNs(1, bitRate), replyTimeout - turnaround - frameNs);
    };
    const failed = (station: Station, { t, cause }: NoteEvent) => {
      const sinceNs = (failedAtNs.get(station) ?? -Infinity) - graceNs;
      failedAtNs.set(station, t);
      down.add(station);
      if (wasHit(station, sinceNs) || wasLate(station, sinceNs)) return;
      context.judged();
      context.report(`the link to ${station.node} failed again (${cause}) with no fault in between`);
    };
    return {
      event(event, marks) {
        timing.event(event);
        if (event.type === "frame") follow(event, marks);
        if (event.type === "fault" && event.fault === "power-off") boardHitAtNs.set(event.node, event.t);
        if (event.type !== "note") return;
        if (event.what === "controller-reset" || event.overrun === true) boardHitAtNs.set(event.node, event.t);
        if (event.what !== "link-failed" && event.what !== "slave-connected") return;
        const [station] = stations.at(String(event.medium), Number(event.slave));
        if (!station?.sound || NOT_THE_LINKS.has(event.cause)) return;
        if (event.what === "link-failed") failed(station, event);
        else if (down.delete(station)) context.judged();
      },
    };
  },
};

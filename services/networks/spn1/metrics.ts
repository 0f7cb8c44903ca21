import { SECOND } from "../../../shared/kernel/time.ts";
import type { NoteEvent } from "../../../shared/kernel/trace.ts";
import type { Metrics } from "../../../shared/network/definition.ts";
import { Distribution } from "../../../shared/network/distribution.ts";

const succeeded = ({ what, ok, operation }: NoteEvent, ...operations: string[]) =>
  what === "operation-ended" && !!ok && operations.includes(String(operation));

const COUNTERS: Readonly<Record<string, readonly [summary: string, counts: (note: NoteEvent) => boolean]>> = {
  operations: ["Operations ended, on all three links", ({ what }) => what === "operation-ended"],
  failedOperations: ["Operations that failed", ({ what, ok }) => what === "operation-ended" && !ok],
  spectraAcquired: ["Acquisitions ended", ({ what }) => what === "spectrum-acquired"],
  spectraSaved: ["Spectra reported as saved", (note) => succeeded(note, "WRS", "WRA")],
  programsSaved: ["MCL programs reported as saved", (note) => succeeded(note, "WRF")],
  filesLoaded: ["Programs loaded from tape", (note) => succeeded(note, "RDF", "LOAD")],
  blocksExchanged: ["Common blocks carried between the crates", (note) => succeeded(note, "SENDB", "RECVB")],
  moves: ["Moves of an axis that reached their position", ({ what }) => what === "axis-arrived"],
  retransmissions: ["Frames, packets and CTRL/Ts sent again", ({ what }) => /retransmitted|retry/.test(what)],
  repeatsDropped: ["Frames known for repeats by their number", ({ what }) => what === "repeat-dropped"],
  programErrors: ["Stored programs that ended in an error", ({ what, ok }) => what === "program-ended" && !ok],
};

export const metrics: Metrics = {
  summaries: {
    ...Object.fromEntries(Object.entries(COUNTERS).map(([name, [summary]]) => [name, summary])),
    longestOperationSeconds: "The longest that an operation took, failed or not",
    p50OperationSeconds: "The median time of an operation",
    p95OperationSeconds: "The 95th percentile of the time of an operation",
    p99OperationSeconds: "The 99th percentile of the time of an operation",
  },
  start() {
    const counters = Object.entries(COUNTERS).map(([name, [, counts]]) => ({ name, counts, total: 0 }));
    const beganAtNs = new Map<string, number>();
    const seconds = new Distribution();
    return {
      event(event) {
        if (event.type !== "note") return;
        for (const counter of counters) if (counter.counts(event)) counter.total++;
        const link = `${event.node} ${event.line}`;
        if (event.what === "operation-began") beganAtNs.set(link, event.t);
        if (event.what === "operation-ended") seconds.add((event.t - (beganAtNs.get(link) ?? event.t)) / SECOND);
      },
      read: () => ({
        ...Object.fromEntries(counters.map(({ name, total }) => [name, total])),
        longestOperationSeconds: seconds.max,
        p50OperationSeconds: seconds.percentile(50),
        p95OperationSeconds: seconds.percentile(95),
        p99OperationSeconds: seconds.percentile(99),
      }),
    };
  },
};

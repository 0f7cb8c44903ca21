import { inMilliseconds } from "../../../shared/faults/sizes.ts";
import type { JsonObject } from "../../../shared/kernel/json.ts";
import type { Random } from "../../../shared/kernel/random.ts";
import { SECOND } from "../../../shared/kernel/time.ts";
import type { Exercise, ExerciseContext } from "../../../shared/network/definition.ts";
import type { JobSpec, Software } from "./software/definition.ts";
import { masterOf, stationNumbers } from "./trace.ts";

/** Work is concentrated on a few stations, so that jobs meet one another and the faults. */
const BUSY_STATIONS = 2;
const MAX_PROBED = 10;

/** Long enough for a record to be uploaded before the purge that ends the storm. */
const UPLOAD_NS = 4 * SECOND;

/** Every upload puts a read of over 2 s in its station's queue, where the probe must wait its turn. */
const MAX_UPLOADS_A_STATION = 2;

/** A request for a file of so long a name fits neither in the reply to a poll, nor in one upload. */
const LONG_NAMED = {
  specification: "a-specification-with-so-long-a-name-that-it-needs-a-segment",
  text: "cells 19\ncapacity 24 Ah\nrecord every 15 min\nrest 5 min\n",
};

const entry = (atNs: number, node: string, command: string, args: JsonObject) => ({
  at: inMilliseconds(atNs),
  node,
  do: command,
  args,
});

type Entry = ReturnType<typeof entry>;

function withFewUploads(entries: readonly Entry[]): Entry[] {
  const uploads = new Map<unknown, number>();
  return entries.filter(({ do: command, args: { station } }) => {
    if (command !== "upload") return true;
    const count = (uploads.get(station) ?? 0) + 1;
    uploads.set(station, count);
    return count <= MAX_UPLOADS_A_STATION;
  });
}

const stock: Exercise = {
  stormNs: 16 * SECOND,
  // The probe's second order comes 3 s in. It may wait for those uploads' reads, the archive job's, and one write.
  settleNs: 13 * SECOND,
  // The last record of a quick check comes at about 50 s, and `records-arrive` then allows it 145 s.
  soakNs: 200 * SECOND,
  workload(context) {
    const { random, fromNs, toNs } = context;
    const master = masterOf(context)?.name;
    const stations = [...stationNumbers(context)];
    if (!master || stations.length === 0) return [];
    const busy = Array.from({ length: BUSY_STATIONS }, () => random.pick(stations));
    const anyWork = () => {
      const [node, station] = random.pick(busy);
      const atNs = random.between(fromNs, toNs);
      const ask = (command: string, args: JsonObject = {}) => entry(atNs, master, command, { station, ...args });
      return random.pick([
        ask(random.pick(["status", "list", "stop", "abort", "download"])),
        ask("upload"),
        ask("purge"),
        ask("loopback", { size: random.pick([random.int(0, 100), random.int(0, 600), 60_000]) }),
        entry(atNs, node, "hang", { for: `${random.int(1, 3000)}ms` }),
        entry(atNs, master, "set-clock", { to: `1989-11-13 0${random.int(7, 8)}:00:${random.int(10, 59)}` }),
      ]);
    };
    // One station is given the file, which puts it in the database. Another that starts on it must then ask for it.
    const segmentedRequest = () => {
      const idle = stations.filter((each) => !busy.includes(each));
      const [, asker] = random.pick(idle.length > 0 ? idle : stations);
      const [, holder] = stations.find(([, station]) => station !== asker) ?? [];
      if (holder === undefined) return [];
      const atNs = random.between(fromNs, Math.max(fromNs, toNs - UPLOAD_NS));
      return [
        entry(atNs, master, "download", { station: holder, ...LONG_NAMED }),
        entry(atNs, master, "start", { station: asker, specification: LONG_NAMED.specification }),
      ];
    };
    return withFewUploads([
      ...busy.map(([, station]) => entry(fromNs, master, "start", { station, specification: "quick-check" })),
      ...busy.map(([, station]) => entry(Math.max(fromNs, toNs - UPLOAD_NS), master, "upload", { station })),
      ...busy.map(([, station]) => entry(toNs, master, "purge", { station })),
      ...Array.from({ length: random.int(2, 10) }, anyWork),
      ...(random.chance(0.4) ? segmentedRequest() : []),
    ]);
  },
  // The first order has no expectation. If the polling job does not list a station, it may be the one that finds that
  // station restarted.
  probe(context) {
    const master = masterOf(context)?.name;
    const numbers = [...stationNumbers(context).values()];
    const unshared = numbers.filter((station) => numbers.indexOf(station) === numbers.lastIndexOf(station));
    const probed = unshared.slice(0, MAX_PROBED);
    if (!master) return [];
    return probed.flatMap((station) => [
      entry(context.fromNs, master, "loopback", { station, size: 0 }),
      {
        ...entry(context.fromNs + 3 * SECOND, master, "loopback", { station, size: 60 }),
        expect: { value: { intact: true } },
      },
    ]);
  },
};

/** A user's commands queue with the others. One whose request was lost in the storm holds its station for 20 s. */
const OWN_SETTLE_NS = 40 * SECOND;
const MAX_OWN_JOBS = 4;

/** A job that has no `sample` is started if it needs no argument but a station. */
function argumentsFor(job: JobSpec, random: Random, stations: readonly number[]): JsonObject | undefined {
  if (job.sample) return job.sample(random, stations);
  const args = job.args?.shape.station ? { station: random.pick(stations) } : {};
  return job.args?.safeParse(args).success === false ? undefined : args;
}

function ownJobs(context: ExerciseContext, types: ReadonlyMap<string, Software>): Entry[] {
  const { random, fromNs, toNs } = context;
  const stations = [...stationNumbers(context).values()];
  const jobs = context.nodes.flatMap(({ name: node, type }) =>
    Object.entries(types.get(type)?.jobs ?? {}).map(([name, job]) => ({ node, name, job })),
  );
  if (jobs.length === 0 || stations.length === 0) return [];
  return Array.from({ length: random.int(1, MAX_OWN_JOBS) }).flatMap(() => {
    const { node, name, job } = random.pick(jobs);
    const args = argumentsFor(job, random, stations);
    return args ? [entry(random.between(fromNs, toNs), node, name, args)] : [];
  });
}

/** With the jobs of users' software, by node type, among the stock ones. */
export function exerciseWith(types: ReadonlyMap<string, Software>): Exercise {
  if (types.size === 0) return stock;
  return {
    ...stock,
    settleNs: OWN_SETTLE_NS,
    workload: (context) => [...stock.workload(context), ...ownJobs(context, types)],
  };
}

import { Outages } from "../../../../shared/faults/outages.ts";
import { TimingFaults } from "../../../../shared/faults/timing-faults.ts";
import { formatDuration, type Ns, SECOND } from "../../../../shared/kernel/time.ts";
import type { NoteEvent } from "../../../../shared/kernel/trace.ts";
import type { Check } from "../../../../shared/network/definition.ts";
import { isRecordName, NEW_RECORDS } from "../application.ts";
import { masterOf, Rivals, stationNumbers } from "../trace.ts";

const REVIEWS_A_WINDOW = 16;

/** Each of these shows that a station's archiving is going on, or has good reason not to. */
const EXCUSES = new Set(["record-stored", "record-marked", "host-hung", "host-resumed", "link-failed"]);

/** Without power or its disk, neither end can archive. */
const STOPS_ARCHIVING = ["power-off", "disk-error"];

export const recordsArrive: Check = {
  name: "records-arrive",
  summary: "With nothing wrong, a polled station's record reaches the database within two rounds of archiving",
  judges: "a record whose deadline passed",
  start(context) {
    const master = masterOf(context);
    if (!master?.settings.archiveInterval) return { event() {} };
    const { archiveInterval, commandTimeout, stations } = master.settings;
    const numbers = stationNumbers(context);
    const rivals = new Rivals(numbers);
    const windowNs = 2 * archiveInterval + commandTimeout + stations.length * SECOND;
    const reviewNs = windowNs / REVIEWS_A_WINDOW;
    const outages = new Outages();
    const timing = new TimingFaults();
    const awake = new Set<unknown>();
    /** By node: its oldest record that is not yet uploaded, and since when nothing has kept that waiting. */
    const waiting = new Map<string, { readonly file: string; readonly number: number; sinceNs: Ns }>();
    /** The archive job under way. Stations take turns, and the time of another's turn is not counted. */
    let turn: { readonly id: unknown; readonly station: unknown; readonly sinceNs: Ns } | undefined;

    const excuse = (station: unknown) => {
      for (const wait of waiting.values()) if (wait.number === station) wait.sinceNs = context.now();
    };
    const excuseAll = () => numbers.forEach(excuse);
    const reviewStation = (node: string, number: number) => {
      const nowNs = context.now();
      const files = awake.has(number) ? [...context.disk(node).keys()] : [];
      const file = files.find((name) => name.startsWith(NEW_RECORDS) && isRecordName(name.slice(NEW_RECORDS.length)));
      const wait = waiting.get(node);
      if (!file) waiting.delete(node);
      else if (file !== wait?.file) {
        waiting.set(node, { file, number, sinceNs: nowNs });
        // The record counts as judged only if the run lasts until its deadline, since it could not have failed before.
        context.after(windowNs, () => context.disk(node).has(file) || context.judged());
      } else if (STOPS_ARCHIVING.some((fault) => outages.on(node, fault) || outages.on(master.name, fault))) {
        wait.sinceNs = nowNs;
      } else if ((turn?.station ?? number) === number) {
        if (nowNs - wait.sinceNs < windowNs + timing.errorNs(wait.sinceNs, master.name, windowNs)) return;
        const message = `${file} of ${node} has waited over ${formatDuration(windowNs)} to be archived`;
        context.judged();
        context.report(message, rivals.weaknessAt(number, wait.sinceNs));
        wait.sinceNs = nowNs;
      }
    };
    const review = () => {
      for (const [node, number] of numbers) reviewStation(node, number);
      context.after(reviewNs, review);
    };
    const endTurn = ({ station, sinceNs }: NonNullable<typeof turn>) => {
      for (const wait of waiting.values()) {
        if (wait.number !== station) wait.sinceNs += context.now() - Math.max(sinceNs, wait.sinceNs);
      }
      turn = undefined;
    };
    const follow = ({ t, node, what, id, kind, station, slave }: NoteEvent) => {
      if (what === "station-awake") awake.add(station);
      if (what === "station-asleep") awake.delete(station);
      if (what === "job-started" && kind === "archive" && station !== undefined) turn = { id, station, sinceNs: t };
      if (what === "job-ended" && node === master.name && turn && turn.id === id) endTurn(turn);
      if (what === "database-full") excuseAll();
      if (EXCUSES.has(what)) excuse(station ?? slave ?? numbers.get(node));
    };
    context.after(reviewNs, review);
    return {
      event(event) {
        rivals.event(event);
        outages.event(event);
        timing.event(event);
        if (event.type === "note") follow(event);
        if (event.type !== "fault" || !STOPS_ARCHIVING.includes(event.fault)) return;
        if (event.node !== master.name) return excuse(numbers.get(event.node ?? ""));
        excuseAll();
        if (event.fault !== "power-off") return;
        awake.clear();
        turn = undefined;
      },
    };
  },
};

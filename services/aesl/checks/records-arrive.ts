import { formatDuration, SECOND } from "../../../shared/kernel/time.ts";
import type { Check } from "../../../shared/network/definition.ts";
import { Outages } from "../../../shared/network/outages.ts";
import { isRecordName, NEW_RECORDS } from "../application.ts";
import { masterOf, stationNumbers, weaknessAt } from "../trace.ts";

/** Each of these shows that archiving is going on, or has good reason not to. */
const EXCUSES = new Set([
  "record-stored",
  "record-marked",
  "database-full",
  "host-hung",
  "host-resumed",
  "link-failed",
]);

export const recordsArrive: Check = {
  name: "records-arrive",
  summary: "With nothing wrong, a polled station's record reaches the database within two rounds of archiving",
  start(context) {
    const master = masterOf(context);
    if (!master?.settings.archiveInterval) return { event() {} };
    const { archiveInterval, commandTimeout, stations } = master.settings;
    const numbers = stationNumbers(context);
    const present = new Set<unknown>(numbers.values());
    const windowNs = 2 * archiveInterval + commandTimeout + stations.length * SECOND;
    const outages = new Outages();
    const awake = new Set<unknown>();
    let waiting = new Set<string>();
    let excused = false;

    const review = () => {
      const earlier = waiting;
      waiting = new Set();
      for (const [node, number] of numbers) {
        const files = awake.has(number) ? [...context.disk(node).keys()] : [];
        const first = files.find(
          (file) => file.startsWith(NEW_RECORDS) && isRecordName(file.slice(NEW_RECORDS.length)),
        );
        if (!first) continue;
        waiting.add(`${node} ${first}`);
        if (excused || outages.any || !earlier.has(`${node} ${first}`)) continue;
        const message = `${first} of ${node} has waited over ${formatDuration(windowNs)} to be archived`;
        context.report(message, weaknessAt(numbers, number));
      }
      excused = false;
      context.after(windowNs, review);
    };
    context.after(windowNs, review);
    return {
      event(event) {
        outages.event(event);
        if (event.type === "fault") excused = true;
        if (event.type !== "note") return;
        if (event.what === "station-awake") awake.add(event.station);
        if (event.what === "station-asleep") awake.delete(event.station);
        if (EXCUSES.has(event.what) && (event.slave === undefined || present.has(event.slave))) excused = true;
      },
    };
  },
};

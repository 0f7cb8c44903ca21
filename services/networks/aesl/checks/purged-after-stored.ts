import { fingerprint } from "../../../../shared/kernel/fingerprint.ts";
import type { Check } from "../../../../shared/network/definition.ts";
import { Rivals, stationNumbers } from "../trace.ts";
import { copiesInDatabase } from "./copies.ts";

export const purgedAfterStored: Check = {
  name: "purged-after-stored",
  summary: "No record is purged from a station before the database has it",
  judges: "a purged record",
  start(context) {
    const numbers = stationNumbers(context);
    const rivals = new Rivals(numbers);
    return {
      event(event) {
        rivals.event(event);
        if (event.type !== "note" || event.what !== "record-purged") return;
        context.judged();
        const station = numbers.get(event.node) ?? 0;
        const copies = copiesInDatabase(context, station, String(event.name));
        if (copies.some((copy) => fingerprint(copy) === event.content)) return;
        context.report(`${event.node} purged ${event.name}, which the database lacks`, rivals.weaknessAt(station));
      },
    };
  },
};

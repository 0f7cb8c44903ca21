import { sameBytes } from "../../../../shared/kernel/bytes.ts";
import type { Check } from "../../../../shared/network/definition.ts";
import { NEW_RECORDS, UPLOADED_RECORDS } from "../application.ts";
import { Rivals, stationNumbers } from "../trace.ts";
import { copiesInDatabase } from "./copies.ts";

export const storedOnce: Check = {
  name: "stored-once",
  summary: "What the database stores is the station's record, byte for byte, and it stores each once",
  judges: "a stored record",
  start(context) {
    const numbers = stationNumbers(context);
    const rivals = new Rivals(numbers);
    return {
      event(event) {
        rivals.event(event);
        if (event.type !== "note" || event.what !== "record-stored") return;
        context.judged();
        const name = String(event.name);
        const originals = [...numbers]
          .filter(([, number]) => number === event.station)
          .flatMap(([node]) => [NEW_RECORDS, UPLOADED_RECORDS].map((folder) => context.disk(node).get(folder + name)));
        const stored = context.disk(event.node).get(String(event.file));
        const equals = (other: Uint8Array | undefined) => !!stored && !!other && sameBytes(stored, other);
        const report = (what: string) =>
          context.report(`record ${name} of station ${event.station} ${what}`, rivals.weaknessAt(event.station));
        if (!originals.some(equals)) report("is not in the database as the station has it");
        else if (copiesInDatabase(context, Number(event.station), name).filter(equals).length > 1)
          report("was stored twice");
      },
    };
  },
};

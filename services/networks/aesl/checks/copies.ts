import type { CheckContext } from "../../../../shared/network/definition.ts";
import { databaseFile } from "../application.ts";
import { masterOf } from "../trace.ts";

/** Everything that the database holds under one record's name. */
export function copiesInDatabase(context: CheckContext, station: number, name: string): Uint8Array[] {
  const master = masterOf(context);
  const copies: Uint8Array[] = [];
  for (;;) {
    const copy = master && context.disk(master.name).get(databaseFile(station, name, copies.length + 1));
    if (!copy) return copies;
    copies.push(copy);
  }
}

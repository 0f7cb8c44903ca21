/** An operator's slips in the I/O table, for campaigns. Each is put right again, since the driver cannot do that. */
import type { JsonObject } from "../../../shared/kernel/json.ts";
import type { Random } from "../../../shared/kernel/random.ts";
import { CONTROL, IoTable, type LineEntry, MAX_LINES, MULTIPLEXER_NAME } from "./host/io-table.ts";
import { lineEntry } from "./host/line.ts";
import type { HostSettings } from "./host/settings.ts";

/** The host's commands that make the error, and those that mend it. */
interface Slip {
  readonly make: readonly JsonObject[];
  readonly mend: readonly JsonObject[];
}

/** A control word that is even, and so is a request, but that the driver does not know. */
const UNKNOWN_CALL = 4;

export function tableError(random: Random, settings: HostSettings): Slip {
  const poke = (word: number, header: Partial<IoTable["header"]>, entry: Partial<LineEntry> = {}) => {
    const table = new IoTable([{ ...lineEntry(0, settings), ...entry }]);
    Object.assign(table.header, header);
    return { do: "poke", args: { word, octal: table.words[word - 1] ?? "" } };
  };
  const restart = { do: "restart" };
  const inEntry = (word: number, entry: Partial<LineEntry>) => ({
    make: [poke(word, {}, entry)],
    mend: [poke(word, {}), restart],
  });
  const inHeader = (before: readonly JsonObject[], header: Partial<IoTable["header"]>) => ({
    make: [...before, poke(1, header)],
    mend: [poke(1, { control: CONTROL.exited, multiplexer: MULTIPLEXER_NAME }), restart],
  });
  return random.pick<() => Slip>([
    () => inEntry(3, { port: MAX_LINES }),
    // One word is too short even for a POLL. Three words hold a POLL, but not a READ or a WRITE.
    () => inEntry(3, { bufferWords: random.pick([1, 3]) }),
    () => inEntry(4, { characterMs: random.pick([1, 500]), lineErrorMs: random.pick([1, 500]) }),
    () => inHeader([], { control: UNKNOWN_CALL }),
    () => inHeader([{ do: "stop" }], { control: UNKNOWN_CALL }),
    () => inHeader([{ do: "stop" }], { control: CONTROL.initiate, multiplexer: 0 }),
  ])();
}

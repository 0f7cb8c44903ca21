/** A slave's view, and the named values that an instrument works out from it. */
import type { Ns } from "../../../../../shared/kernel/time.ts";
import type { Table } from "../pdu.ts";
import type { Value } from "./data-types.ts";
import { Memory, type MemoryState } from "./memory.ts";
import type { Register } from "./register.ts";
import type { RegisterMap } from "./register-map.ts";

/** The first nameless words of each table by address, and `device` if there are named registers. */
export type SlaveView = Record<Table, Record<string, number>> & { device?: MemoryState };

const SHOWN = 32;

function namelessWords(memory: Memory, table: Table, nowNs: Ns): Record<string, number> {
  const words: [number, number][] = [];
  for (const { name, address, end } of memory.map.of(table)) {
    if (words.length === SHOWN) break;
    if (name !== undefined) continue;
    const read = memory.read(table, address, Math.min(end - address, SHOWN - words.length), nowNs);
    for (const [offset, word] of read.entries()) words.push([address + offset, word ?? 0]);
  }
  return Object.fromEntries(words);
}

export function viewOf(memory: Memory, nowNs: Ns): SlaveView {
  const of = (table: Table) => namelessWords(memory, table, nowNs);
  const tables = { holding: of("holding"), input: of("input"), coils: of("coils"), discrete: of("discrete") };
  return memory.map.named.length === 0 ? tables : { ...tables, device: memory.state };
}

/** Gives a named register's value at that time. */
export function valuesAt(map: RegisterMap, state: MemoryState, nowNs: Ns): (register: Register) => Value {
  const memory = new Memory(map, state);
  // The state may be slightly newer than `nowNs`, and no value can be worked out for a time before its anchor.
  const atNs = Object.values(state.anchors).reduce(
    (latest, each) => Math.max(latest, each.atNs),
    Math.max(nowNs, state.poweredAtNs),
  );
  return (register) => memory.valueOf(register, atNs);
}

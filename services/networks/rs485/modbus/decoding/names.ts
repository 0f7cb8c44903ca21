/** Describes a run of addresses by the names in a slave's register map. */
import { type DecodedField, nodesOfType, type PlannedNode } from "../../../../../shared/network/definition.ts";
import { printableLine } from "../../../../../shared/text/printable.ts";
import { formatValue, fromWords } from "../device/data-types.ts";
import type { Register } from "../device/register.ts";
import { type RegisterMap, registerMapOf } from "../device/register-map.ts";
import type { SlaveSettings } from "../device/settings.ts";
import { holdsBits, type Table } from "../pdu.ts";
import { field, fitted, inHex } from "./body.ts";

export interface Run {
  readonly table: Table;
  readonly address: number;
  readonly count: number;
}

/** A stretch of a run: one whole register, a piece of one, or addresses that have no name. */
interface Part {
  readonly name: string;
  readonly address: number;
  readonly count: number;
  readonly kind: Register | "piece" | "unnamed";
}

type Slaves = ReadonlyMap<number, PlannedNode<SlaveSettings>>;

const slavesOf = new WeakMap<readonly PlannedNode[], Slaves>();

/** The slaves that have named registers, by address. An address that two slaves share could mean either's names. */
export function namedSlaves(nodes: readonly PlannedNode[]): Slaves {
  const known = slavesOf.get(nodes);
  if (known) return known;
  const all = nodesOfType<SlaveSettings>({ nodes }, "modbus-slave");
  const isAlone = (address: number) => all.filter(({ settings }) => settings.address === address).length === 1;
  const named = all.filter(({ settings }) => registerMapOf(settings).named.length > 0 && isAlone(settings.address));
  const slaves = new Map(named.map((slave) => [slave.settings.address, slave]));
  slavesOf.set(nodes, slaves);
  return slaves;
}

/** Gives `undefined` if the run touches no named register. */
function partsOf(map: RegisterMap | undefined, { table, address, count }: Run): Part[] | undefined {
  const parts: Part[] = [];
  let next = address;
  const unnamedUpTo = (end: number) => {
    const name = `${table} ${next}${end - next > 1 ? ` to ${end - 1}` : ""}`;
    if (end > next) parts.push({ name, address: next, count: end - next, kind: "unnamed" });
  };
  for (const register of map?.within(table, address, count) ?? []) {
    if (register.name === undefined) continue;
    const name = printableLine(register.name);
    const from = Math.max(address, register.address);
    const to = Math.min(address + count, register.end);
    unnamedUpTo(from);
    const isWhole = to - from === register.length;
    parts.push({
      name: isWhole ? name : `part of ${name}`,
      address: from,
      count: to - from,
      kind: isWhole ? register : "piece",
    });
    next = to;
  }
  if (parts.length === 0) return undefined;
  unnamedUpTo(address + count);
  return parts;
}

/** The names of the registers in a run, as in `voltage, current`. */
export function namesIn(map: RegisterMap | undefined, run: Run): string | undefined {
  const parts = partsOf(map, run);
  return parts && fitted(parts.map(({ name }) => name));
}

function textOf({ kind }: Part, values: readonly number[]): string {
  if (kind === "unnamed") return values.join(" ");
  if (kind === "piece") return values.map((word) => inHex(word)).join(" ");
  return printableLine(formatValue(fromWords(values, kind), kind));
}

/** A field for each register, over its own bytes. The run's `values` begin at `offset` in the frame. */
export function namedFields(
  map: RegisterMap | undefined,
  { table, address }: Omit<Run, "count">,
  values: readonly number[],
  offset: number,
): DecodedField[] | undefined {
  const bytesEach = holdsBits(table) ? 1 / 8 : 2;
  return partsOf(map, { table, address, count: values.length })?.map((part) => {
    const [from, to] = [part.address - address, part.address - address + part.count];
    const [first, end] = [Math.floor(from * bytesEach), Math.ceil(to * bytesEach)];
    return field(part.name, offset + first, end - first, textOf(part, values.slice(from, to)));
  });
}

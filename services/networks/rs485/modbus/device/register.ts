/** One register of a device, made from what a scenario or a vendor's map says of it. */
import { Refusal } from "../../../../../shared/fields/fields.ts";
import { type FieldPath, FieldProblem, formatPath, within } from "../../../../../shared/fields/problem.ts";
import { holdsBits, isWritableTable, type Table } from "../pdu.ts";
import { type Access, type Layout, type Order, REGISTERS_OF, toWords } from "./data-types.ts";
import type { RegisterSettings } from "./settings.ts";
import { type Source, sourceOf } from "./source.ts";
import { LAST_ADDRESS } from "./tables.ts";

export interface Register extends Layout {
  readonly name?: string;
  readonly table: Table;
  readonly address: number;
  /**
   * One past its last address. That is `address + length`, except for a range of nameless constants, which is kept
   * whole.
   */
  readonly end: number;
  readonly unit?: string;
  readonly access: Access;
  readonly persistent: boolean;
  /** What it holds at power-on, unless it has a `source`. */
  readonly words: readonly number[];
  readonly source?: Source;
  readonly origin: Origin;
}

/** Where a register was written: a field of the slave's settings, or a row of its map. */
export interface Origin {
  readonly path: FieldPath;
  readonly row?: number;
}

export const describeOrigin = ({ path, row }: Origin) =>
  row === undefined ? formatPath(path) : `row ${row} of the map`;

export const problemAt = ({ path, row }: Origin, field: FieldPath, reason: string) =>
  row === undefined
    ? new FieldProblem([...path, ...field], reason)
    : new FieldProblem(path, `row ${row}: ${field.length > 0 ? `${formatPath(field)}: ` : ""}${reason}`);

function placeOf(given: RegisterSettings) {
  const { address, table = given.type === "bit" ? "coils" : "holding" } = given;
  const { type = holdsBits(table) ? "bit" : "uint16" } = given;
  if (!address) throw new FieldProblem(["address"], "is missing; add it");
  if (holdsBits(table) && type !== "bit")
    throw new FieldProblem(["type"], `${table} hold bits, so a ${type} belongs in holding or input`);
  const ranged = address.last === undefined ? undefined : address.last - address.first + 1;
  if (ranged !== undefined && (given.length ?? ranged) !== ranged)
    throw new FieldProblem(["length"], `is ${given.length}, and the range of addresses has ${ranged}; keep one`);
  const length = type === "string" ? (ranged ?? given.length) : REGISTERS_OF[type];
  if (length === undefined) throw new FieldProblem(["length"], "a string needs one, in registers of two bytes each");
  const span = ranged ?? given.length ?? length;
  if (span % length !== 0)
    throw new FieldProblem(
      [ranged ? "address" : "length"],
      `a ${type} takes ${length} registers, and ${span} is no multiple of that`,
    );
  const end = address.first + span;
  if (end > LAST_ADDRESS + 1) throw new FieldProblem(["address"], `it would end at ${end - 1}, past ${LAST_ADDRESS}`);
  return { table, type, length, address: address.first, end };
}

function contentOf({ value, persistent }: RegisterSettings, layout: Layout) {
  const zeros = Array<number>(layout.length).fill(0);
  if (typeof value !== "object") {
    const words = value === undefined ? zeros : toWords(value, layout);
    if (words instanceof Refusal) throw new FieldProblem(["value"], words.reason);
    return { words };
  }
  if (persistent && !value.ramp && !value.counter)
    throw new FieldProblem(["persistent"], "only a constant, a ramp or a counter has anything to keep");
  return { words: zeros, source: within(["value"], () => sourceOf(value, layout)) };
}

function expand(given: RegisterSettings, usualOrder: Order, origin: Origin): Register[] {
  const place = placeOf(given);
  const { table, type, length, address, end } = place;
  const isWritable = isWritableTable(table);
  const { unit, order = usualOrder, scale = 1, access = isWritable ? "read-write" : "read-only" } = given;
  const name = given.name?.trim() || undefined;
  if (!isWritable && access !== "read-only")
    throw new FieldProblem(["access"], `no function writes to the ${table} table, so it must be read-only`);
  if (scale !== 1 && (type === "bit" || type === "string")) throw new FieldProblem(["scale"], `a ${type} has none`);
  const content = contentOf(given, { type, length, order, scale });
  const whole = { ...place, ...content, name, unit, order, scale, access, persistent: !!given.persistent, origin };
  const count = (end - address) / length;
  if (count === 1 || (name === undefined && !content.source)) return [whole];
  return Array.from({ length: count }, (_, index) => ({
    ...whole,
    name: name && `${name}[${index}]`,
    address: address + index * length,
    end: address + (index + 1) * length,
  }));
}

/** The registers of one entry. A range with a name or a source gives one for each value, named like `harmonic[0]`. */
export function registersOf(given: RegisterSettings, usualOrder: Order, origin: Origin): Register[] {
  try {
    return expand(given, usualOrder, origin);
  } catch (error) {
    throw error instanceof FieldProblem ? problemAt(origin, error.path, error.reason) : error;
  }
}

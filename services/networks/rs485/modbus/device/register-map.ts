/** All of a slave's registers, from its plain tables, its `map` and its `registers`. */
import { Refusal } from "../../../../../shared/fields/fields.ts";
import { type FieldPath, FieldProblem, suggest } from "../../../../../shared/fields/problem.ts";
import { TABLES, type Table } from "../pdu.ts";
import { describeOrigin, type Origin, problemAt, type Register, registersOf } from "./register.ts";
import type { RegisterSettings, SlaveSettings } from "./settings.ts";
import { readAddresses } from "./tables.ts";
import { readMap } from "./vendor-map.ts";

/** Names match in any letter case, and with or without their spaces and underscores. */
const keyOf = (name: string) => name.toLowerCase().replace(/[\s_]/g, "");

function unknownName(name: string, registers: readonly { readonly name?: string }[]): string {
  const names = registers.flatMap((register) => register.name ?? []);
  if (names.length === 0) return `there is no register ${JSON.stringify(name)}, since none has a name`;
  return `there is no register ${JSON.stringify(name)}; ${suggest(name, names)}`;
}

const describePlace = ({ table, address, end }: Register) =>
  `${table} ${address}${end > address + 1 ? ` to ${end - 1}` : ""}`;

export class RegisterMap {
  /** The registers that have names, in the order in which the settings give them. */
  readonly named: readonly Register[];
  readonly all: readonly Register[];
  readonly warnings: readonly string[];
  readonly #tables: ReadonlyMap<Table, readonly Register[]>;
  readonly #byName = new Map<string, Register>();

  constructor(registers: readonly Register[], warnings: readonly string[]) {
    this.all = registers;
    this.warnings = warnings;
    this.named = registers.filter(({ name }) => name !== undefined);
    this.#tables = new Map(TABLES.map((table) => [table, sorted(registers.filter((each) => each.table === table))]));
    for (const register of this.named) {
      const key = keyOf(register.name ?? "");
      const first = this.#byName.get(key);
      if (first)
        throw problemAt(register.origin, ["name"], `${describeOrigin(first.origin)} has that name too; change one`);
      this.#byName.set(key, register);
    }
  }

  /** A table's registers, in order of address. */
  of(table: Table): readonly Register[] {
    return this.#tables.get(table) ?? [];
  }

  /** The registers that hold any of these addresses. */
  within(table: Table, address: number, count: number): Register[] {
    const registers = this.of(table);
    let [from, beyond] = [0, registers.length];
    while (from < beyond) {
      const middle = (from + beyond) >> 1;
      if ((registers[middle]?.end ?? 0) <= address) from = middle + 1;
      else beyond = middle;
    }
    return registers.slice(from, from + count).filter((register) => register.address < address + count);
  }

  /** Throws a problem at `path` if there is none. */
  find(name: string, path: FieldPath = []): Register {
    const register = this.#byName.get(keyOf(name));
    if (register) return register;
    throw new FieldProblem(path, unknownName(name, this.named));
  }
}

function sorted(registers: readonly Register[]): Register[] {
  const inOrder = registers.toSorted((one, other) => one.address - other.address);
  for (const [index, register] of inOrder.entries()) {
    const before = inOrder[index - 1];
    if (!before || before.end <= register.address) continue;
    const [first, later] =
      registers.indexOf(before) < registers.indexOf(register) ? [before, register] : [register, before];
    const other = [first.name && JSON.stringify(first.name), describePlace(first)].filter(Boolean).join(" at ");
    throw problemAt(
      later.origin,
      [],
      `${describePlace(later)} overlaps ${other}, from ${describeOrigin(first.origin)}`,
    );
  }
  return inOrder;
}

interface Entry {
  given: RegisterSettings;
  origin: Origin;
}

function plainEntries(settings: SlaveSettings): Entry[] {
  return TABLES.flatMap((table) =>
    Object.entries(settings[table]).map(([key, value]) => {
      const address = readAddresses(key);
      if (address instanceof Refusal) throw new FieldProblem([table, key], address.reason);
      return { given: { table, address, value, order: "ABCD" as const }, origin: { path: [table, key] } };
    }),
  );
}

/** Vendors reuse names. A name that comes twice gets its address added, and its table too if that is not enough. */
function mapEntries(rows: ReturnType<typeof readMap>["rows"]): Entry[] {
  const uses = new Map<string, number>();
  const forms = rows.map(({ name, table, address }) =>
    name ? [name, `${name}@${address}`, `${name}@${table} ${address}`] : [],
  );
  for (const form of forms.flat()) uses.set(keyOf(form), (uses.get(keyOf(form)) ?? 0) + 1);
  return rows.map(({ row, address, ...rest }, index) => ({
    given: {
      ...rest,
      address: { first: address },
      name: forms[index]?.find((form) => uses.get(keyOf(form)) === 1) ?? rest.name,
    },
    origin: { path: ["map"], row },
  }));
}

/** An entry of `registers` with a name and no address changes the map's register of that name. */
function withChanges(ofMap: readonly Entry[], registers: readonly RegisterSettings[]): Entry[] {
  const byName = new Map(ofMap.map((entry) => [keyOf(entry.given.name ?? ""), entry]));
  const listed = ofMap.map(({ given }) => given);
  const added = registers.flatMap((given, index): Entry[] => {
    const origin = { path: ["registers", index] };
    if (given.address || !given.name || ofMap.length === 0) return [{ given, origin }];
    const entry = byName.get(keyOf(given.name));
    if (!entry) throw problemAt(origin, ["name"], unknownName(given.name, listed));
    if (entry.origin.row === undefined)
      throw problemAt(origin, ["name"], `${describeOrigin(entry.origin)} changes that register already; keep one`);
    entry.given = { ...entry.given, ...given, name: entry.given.name };
    entry.origin = origin;
    return [];
  });
  return [...ofMap, ...added];
}

/** Our limit on a chain of registers that follow each other. */
const MAX_FOLLOWED = 8;

/**
 * Refuses a follower whose chain of registers is broken, too long or a ring. With `perSecond`, the chain may hold
 * nothing that moves by itself, since the follower's progress is worked out only from the last write.
 */
function checkFollowing(map: RegisterMap, follower: Register): void {
  const { origin, source } = follower;
  const visit = (register: Register, depth: number) => {
    const { follow, noise } = register.source ?? {};
    const refuse = (reason: string) => problemAt(origin, ["value", "follow"], reason);
    if (depth > 0 && register === follower) throw refuse("it would follow itself");
    if (depth > MAX_FOLLOWED) throw refuse(`it follows a chain of over ${MAX_FOLLOWED} registers, or a ring`);
    if (register.type === "string") throw refuse(`${JSON.stringify(register.name)} is a string`);
    const moves = register.source && (!follow || noise || follow.perSecond !== undefined);
    if (depth > 0 && moves && source?.follow?.perSecond !== undefined)
      throw refuse(
        `perSecond needs a set-point that only writes change, and ${JSON.stringify(register.name)} moves by itself`,
      );
    for (const field of ["register", "when"] as const) {
      const name = follow?.[field];
      if (name !== undefined) visit(map.find(name, [...register.origin.path, "value", "follow", field]), depth + 1);
    }
  };
  if (source?.follow) visit(follower, 0);
}

/** Our limit on registers with a name or a source. A range of those counts once for each of its values. */
const MAX_SINGLE_REGISTERS = 20_000;

function build(settings: SlaveSettings): RegisterMap {
  const { rows, warnings } = readMap(settings);
  const { order = "ABCD", registers: listed = [], exceptionStatus } = settings;
  const registers: Register[] = [];
  let singles = 0;
  for (const { given, origin } of [...plainEntries(settings), ...withChanges(mapEntries(rows), listed)]) {
    for (const register of registersOf(given, order, origin)) {
      if ((register.name || register.source) && ++singles > MAX_SINGLE_REGISTERS)
        throw problemAt(origin, [], `a slave may have ${MAX_SINGLE_REGISTERS} named or living values at most`);
      registers.push(register);
    }
  }
  const map = new RegisterMap(registers, warnings);
  for (const register of registers) checkFollowing(map, register);
  if (exceptionStatus !== undefined && map.find(exceptionStatus, ["exceptionStatus"]).length > 1)
    throw new FieldProblem(["exceptionStatus"], "must name a value of one register");
  return map;
}

const built = new WeakMap<SlaveSettings, RegisterMap>();

/** Throws a `FieldProblem` if the settings are invalid. The map is built once for each object of settings. */
export function registerMapOf(settings: SlaveSettings): RegisterMap {
  const map = built.get(settings) ?? build(settings);
  built.set(settings, map);
  return map;
}

import type { JsonObject } from "../../../../shared/kernel/json.ts";
import { MILLISECOND, type Ns, SECOND } from "../../../../shared/kernel/time.ts";
import { type Exercise, type ExerciseContext, nodesOfType } from "../../../../shared/network/definition.ts";
import { registerMapOf } from "./device/register-map.ts";
import type { SlaveSettings } from "./device/settings.ts";
import { BROADCAST, MAX_ADDRESS } from "./frame.ts";
import { holdsBits, isWritableTable, TABLES } from "./pdu.ts";

const MAX_PROBED = 8;
const [READ_HOLDING, WRITE_REGISTER] = [3, 6];

const at = (ns: Ns) => `${Math.floor(ns / MILLISECOND)}ms`;

function partsOf(context: ExerciseContext) {
  const slaves = nodesOfType<SlaveSettings>(context, "modbus-slave").map(({ settings }) => settings);
  return { node: nodesOfType(context, "modbus-master")[0]?.name, slaves };
}

/** Mostly asks for registers that the slave has, and sometimes for what gets an exception or no answer at all. */
function randomCommand({ random }: ExerciseContext, settings: SlaveSettings): JsonObject {
  const table = random.pick(TABLES);
  const { address } = random.pick([...registerMapOf(settings).of(table), { address: random.int(0, 20) }]);
  const slave = random.chance(0.05) ? random.int(1, MAX_ADDRESS) : settings.address;
  const count = random.int(1, 3);
  const values = Array.from({ length: count }, () => random.int(0, holdsBits(table) ? 1 : 0xffff));
  if (random.chance(0.05)) return { do: "request", args: { slave, function: random.int(1, 24), data: "0001" } };
  if (!isWritableTable(table) || random.chance(0.4)) return { do: "read", args: { slave, table, address, count } };
  if (table === "holding" && random.chance(0.2))
    return { do: "read-write", args: { slave, address, writeAddress: address, values } };
  return { do: "write", args: { slave: random.chance(0.2) ? BROADCAST : slave, table, address, values } };
}

/** A slave must take a write to a plain holding register and give it back or, if it has none, answer a read. */
function probeOf({ random }: ExerciseContext, settings: SlaveSettings): JsonObject[] {
  const { address: slave, functions, gaps } = settings;
  const has = (...codes: number[]) => codes.every((code) => functions?.includes(code) ?? true);
  const map = registerMapOf(settings);
  const { address } = map.of("holding").find(({ access, source }) => access === "read-write" && !source) ?? {};
  const values = [random.int(0, 0xffff)];
  if (address !== undefined && has(READ_HOLDING, WRITE_REGISTER))
    return [
      { do: "write", args: { slave, address, values }, expect: { ok: true } },
      { do: "read", args: { slave, address }, expect: { value: values } },
    ];
  const exists = gaps === "zeros" || map.within("holding", 0, 1).some(({ access }) => access !== "write-only");
  const error = has(READ_HOLDING) ? !exists && "exception 2" : "exception 1";
  return [{ do: "read", args: { slave }, expect: error ? { error } : { ok: true } }];
}

export const exercise: Exercise = {
  stormNs: 20 * SECOND,
  settleNs: 30 * SECOND,
  workload(context) {
    const { node, slaves } = partsOf(context);
    const { random, fromNs, toNs } = context;
    return Array.from({ length: node && slaves.length > 0 ? random.int(5, 30) : 0 }, () => ({
      at: at(random.between(fromNs, toNs)),
      node,
      ...randomCommand(context, random.pick(slaves)),
    }));
  },
  probe(context) {
    const { node, slaves } = partsOf(context);
    return (node ? slaves.slice(0, MAX_PROBED) : []).flatMap((settings, index) =>
      probeOf(context, settings).map((command) => ({ at: at(context.fromNs + index * SECOND), node, ...command })),
    );
  },
};

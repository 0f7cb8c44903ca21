/** A slave's settings and commands, checked against its registers as a scenario is loaded. */
import * as z from "zod";
import { choice, Refusal, scalar, text } from "../../../../../shared/fields/fields.ts";
import { checkedBy } from "../../../../../shared/fields/parse.ts";
import { FieldProblem } from "../../../../../shared/fields/problem.ts";
import { TABLES } from "../pdu.ts";
import { toWords } from "./data-types.ts";
import { registerMapOf } from "./register-map.ts";
import { type SlaveSettings, slaveFields } from "./settings.ts";
import { dataAddress, dataValue } from "./tables.ts";

export const slaveSettings = checkedBy(slaveFields, registerMapOf);

const registerName = text().describe("A register's name");

const setArgs = z.object({
  name: registerName.optional(),
  value: scalar.optional().describe("Its value, in its own unit; without one it goes back to its settings"),
  table: choice(TABLES).optional().describe("Instead of a name: which table"),
  address: dataAddress.optional().describe("The first address in that table"),
  values: z.array(dataValue(0xffff)).min(1).optional().describe("The words or bits from that address on"),
});

export const slaveCommands = {
  set: { summary: "Changes a register from inside, as the device's own sensors would", args: setArgs },
  get: { summary: "Gives a register's value, with no traffic on the bus", args: z.object({ name: registerName }) },
};

const BY_ADDRESS = ["table", "address", "values"] as const;

export function validateCommand(_: string, args: z.output<typeof setArgs>, settings: SlaveSettings): void {
  const { name, value } = args;
  if (name === undefined) {
    const missing = value === undefined ? BY_ADDRESS.find((field) => args[field] === undefined) : "name";
    if (missing) throw new FieldProblem([missing], "is missing; add it");
    return;
  }
  const extra = BY_ADDRESS.find((field) => args[field] !== undefined);
  if (extra)
    throw new FieldProblem([extra], "does not go with a name; give name and value, or table, address and values");
  const register = registerMapOf(settings).find(name, ["name"]);
  const words = value === undefined ? undefined : toWords(value, register);
  if (words instanceof Refusal) throw new FieldProblem(["value"], words.reason);
}

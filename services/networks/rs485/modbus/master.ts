import * as z from "zod";
import { choice, duration, flag, hexBytes, integer } from "../../../../shared/fields/fields.ts";
import { toHex } from "../../../../shared/kernel/bytes.ts";
import type { Json } from "../../../../shared/kernel/json.ts";
import { defineNode, type Reply } from "../../../../shared/kernel/node.ts";
import { MILLISECOND, SECOND } from "../../../../shared/kernel/time.ts";
import { dataAddress } from "./device/tables.ts";
import {
  registersToRead,
  type TypedArgs,
  typeFields,
  valuesField as values,
  valuesRead,
  withTypes,
  wordsToWrite,
} from "./device/typed-values.ts";
import { BROADCAST, MAX_ADDRESS, MAX_PDU_BYTES } from "./frame.ts";
import type { LinkType } from "./link.ts";
import { masterMachine, type Transaction } from "./master-machine.ts";
import {
  describeException,
  emitRequest,
  FUNCTIONS,
  holdsBits,
  isException,
  type Request,
  TABLES,
  unpacked,
} from "./pdu.ts";

const MAX_QUEUED = 256;

const READ_CODES = { coils: 1, discrete: 2, holding: 3, input: 4 } as const;
const WRITE_CODES = { coils: { single: 5, multiple: 15 }, holding: { single: 6, multiple: 16 } } as const;
const READ_WRITE = 23;

const slaveField = integer(1, MAX_ADDRESS).describe("The slave's address");
const anySlave = integer(BROADCAST, MAX_ADDRESS).describe("The slave's address, or 0 for all");
const address = dataAddress.default(0).describe("The first address, from 0");
const count = integer(1, 2000).default(1).describe("How many values, or the registers of a string");

/** Why the standard does not allow a request, if it does not. */
function beyondLimits({ code, table, read, write }: Request): string | undefined {
  const { name, reads = 0, writes = 0 } = FUNCTIONS[code] ?? {};
  if (read && read.count > reads) return `${name} reads ${reads} at most`;
  if (write && write.values.length > writes) return `${name} writes ${writes} at most`;
  return holdsBits(table) && write?.values.some((value) => value > 1) ? "coils hold only 0 or 1" : undefined;
}

export const masterOn = (linkType: LinkType) =>
  defineNode({
    summary: "A Modbus master, which runs its commands one at a time",
    settings: z.object({
      timeout: duration(1).default(SECOND).describe("From the end of a request until its reply must have begun"),
      retries: integer(0, 100).default(0).describe("Further tries after a time-out or a damaged reply"),
      turnaround: duration()
        .default(100 * MILLISECOND)
        .describe("The pause after a broadcast"),
    }),
    commands: {
      read: {
        summary: "Reads a table with function 1, 2, 3 or 4, and gives a list",
        args: withTypes(
          z.object({
            slave: slaveField,
            table: choice(TABLES).default("holding").describe("Which table"),
            address,
            count,
            ...typeFields,
          }),
        ),
      },
      write: {
        summary: "Writes one register with function 5 or 6, or several with 15 or 16",
        args: withTypes(
          z.object({
            slave: anySlave,
            table: choice(["holding", "coils"]).default("holding").describe("Which table"),
            address,
            values,
            multiple: flag().default(false).describe("Use function 15 or 16 even for one register"),
            ...typeFields,
          }),
        ),
      },
      "read-write": {
        summary: "Writes holding registers and then reads some, with function 23",
        args: withTypes(
          z.object({
            slave: slaveField,
            address,
            count,
            writeAddress: dataAddress.describe("The first address to write"),
            values,
            ...typeFields,
          }),
        ),
      },
      request: {
        summary: "Sends any function, and gives the reply's data as hex",
        args: z.object({
          slave: anySlave,
          function: integer(1, 127).describe("The function code"),
          data: hexBytes(0, MAX_PDU_BYTES - 1)
            .default(new Uint8Array())
            .describe("What follows it"),
        }),
      },
    },
    usesDisk: () => false,
    machines: [masterMachine, linkType.machine],
    boot(env) {
      const link = linkType.open(env);
      const queue: Transaction[] = [];
      const counts = { answered: 0, exceptions: 0, failed: 0, retries: 0 };
      const noteRetry = (cause: string) => {
        counts.retries++;
        env.note("retry", { cause });
      };
      const machine = env.start(masterMachine, { ...env.settings, link, queue, noteRetry });
      link.onFrame = (frame) => machine.send({ type: "frame", frame });
      link.onSent = () => machine.send({ type: "sent" });

      const transact = (slave: number, pdu: Uint8Array, reply: Reply, resultOf: (pdu: Uint8Array) => Json) => {
        if (queue.length >= MAX_QUEUED) return reply.fail(`${MAX_QUEUED} requests are waiting already`);
        const fail = (counter: "exceptions" | "failed", error: string) => {
          counts[counter]++;
          reply.fail(error);
        };
        queue.push({
          request: { address: slave, pdu },
          succeed(answer) {
            if (answer && isException(answer)) return fail("exceptions", describeException(answer[1] ?? 0));
            if (answer) counts.answered++;
            reply.ok(answer && resultOf(answer));
          },
          fail: (error) => fail("failed", error),
        });
        machine.send({ type: "queued" });
      };
      const ask = (args: TypedArgs & { slave: number }, request: Request, reply: Reply) => {
        const { table, read } = request;
        const problem = beyondLimits(request);
        if (problem) return reply.fail(problem);
        transact(args.slave, emitRequest(request), reply, (pdu) =>
          read ? valuesRead(unpacked(table, pdu.subarray(2), read.count), args) : null,
        );
      };
      return {
        commands: {
          read(args, reply) {
            const { table, address } = args;
            const read = { address, count: registersToRead(args) };
            ask(args, { code: READ_CODES[table], table, read }, reply);
          },
          write(args, reply) {
            const { table, address, multiple } = args;
            const write = { address, values: wordsToWrite(args) };
            const code = WRITE_CODES[table][multiple || write.values.length > 1 ? "multiple" : "single"];
            ask(args, { code, table, write }, reply);
          },
          "read-write"(args, reply) {
            const read = { address: args.address, count: registersToRead(args) };
            const write = { address: args.writeAddress, values: wordsToWrite(args) };
            ask(args, { code: READ_WRITE, table: "holding", read, write }, reply);
          },
          request: ({ slave, function: code, data }, reply) =>
            transact(slave, Uint8Array.of(code, ...data), reply, (pdu) => toHex(pdu.subarray(1))),
        },
        view: () => ({ ...counts, waiting: queue.length }),
      };
    },
  });

/** What an operator can do at the CYBER console. */
import * as z from "zod";
import { choice, flag, hexBytes, integer, text } from "../../../../shared/fields/fields.ts";
import { toHex, toUtf8 } from "../../../../shared/kernel/bytes.ts";
import type { Json } from "../../../../shared/kernel/json.ts";
import type { CommandHandlers, NodeEnv, Reply } from "../../../../shared/kernel/node.ts";
import { SECOND } from "../../../../shared/kernel/time.ts";
import { MAX_AIRCRAFT } from "../blocks.ts";
import { decode } from "../decode.ts";
import { FLIGHT_ENVELOPE } from "../flight.ts";
import { lengthOnLine, MAX_DATA_CHARACTERS } from "../message.ts";
import { INPUT_UNITS, INSTRUCTION_UNITS, shownInput } from "../units.ts";
import type { Cyber } from "./cyber.ts";
import type { Outcome, Request } from "./handler.ts";
import { CONTROL, DRIVER_ERRORS, type DriverError, type LineEntry, MAX_LINES } from "./io-table.ts";
import { BUFFER_CHARACTERS, REWRITTEN_FIELDS } from "./line.ts";
import type { HostSettings } from "./settings.ts";

const none = z.object({});
const line = integer(1, MAX_LINES).default(1).describe("Which line");

const HARDWARE_FAILURES = [
  "serviced-too-slow",
  "storage-move",
  "cannot-connect",
  "equipment-status",
  "input-function",
  "output-function",
  "multiplexer-input",
  "multiplexer-output",
  "multiplexer-status",
  "multiplexer-memory-parity",
  "multiplexer-service",
] as const;

/**
 * The longest exchange that an operator may ask for during sweeps. It fits in what a sweep of three blocks leaves free.
 */
const LONGEST_JOB_IN_REAL_TIME_NS = SECOND;
const MAX_WAITING_JOBS = 8;

export const hostCommands = {
  start: { summary: "Enters real time, loading the driver if need be", args: none },
  stop: { summary: "Leaves real time for edit mode; the driver exits", args: none },
  restart: { summary: "Unloads the driver, loads it again and signs on", args: none },
  hold: { summary: "Stops the sweeps and keeps the driver, for diagnostics", args: none },
  status: { summary: "The mode, the sweep and the last input block", args: none },
  errors: { summary: "Error counts by type, fatal and non-fatal", args: none },
  table: { summary: "The I/O table, as octal words and as fields", args: none },
  buffers: {
    summary: "A line's buffer in octal, and the messages last sent from it and received in it",
    args: z.object({ line }),
  },
  poke: {
    summary: "Changes a word of the I/O table, with a warning if the change will not last",
    args: z.object({
      word: integer(1, 2 * MAX_LINES + 2).describe("From 1"),
      octal: text(20).describe("Up to twenty octal digits"),
    }),
  },
  traffic: {
    summary: "Sets the number of simulated aircraft",
    args: z.object({ aircraft: integer(0, MAX_AIRCRAFT).describe("How many") }),
  },
  controllers: {
    summary: "Switches the simulated controllers on or off",
    args: z.object({ on: flag().describe("Off: aircraft get no messages but those of instruct") }),
  },
  instruct: {
    summary: "Sends a controller message; one to the 737 is repeated until its echo is verified",
    args: z.object({
      instruction: choice(["speed", "heading", "altitude", "hold"]).describe("What to change"),
      value: integer(0, 400).default(0).describe("A speed in kt, a heading in deg, or an altitude in hundreds of ft"),
      aircraft: integer(0, MAX_AIRCRAFT).default(0).describe("0 is the 737"),
    }),
  },
  diagnose: {
    summary: "Sends a DIAGNOSTIC WRITE and gives its echo",
    args: z.object({ text: text(MAX_DATA_CHARACTERS).describe("Printable ASCII"), line }),
  },
  send: {
    summary: "Sends any characters, valid or not, and gives the answer",
    args: z.object({ bytes: hexBytes(1, BUFFER_CHARACTERS).describe("With SYNs and parity bits"), line }),
  },
  break: {
    summary: "Makes the multiplexer fail, which is fatal",
    args: z.object({ error: choice(HARDWARE_FAILURES).describe("The error that the driver reports") }),
  },
};

export function statusOf({ mode, traffic, boeing }: Cyber) {
  const { sweep, aircraft, controllers } = traffic;
  return { mode, sweep, aircraft, controllers, boeing: boeing ? shownInput(boeing) : null, units: INPUT_UNITS };
}

function shown(characters: Uint8Array): Json {
  return characters.length === 0 ? null : { characters: toHex(characters), message: decode(characters).summary };
}

function warningOf(before: readonly LineEntry[], after: readonly LineEntry[]): string | undefined {
  const changed = (Object.keys(REWRITTEN_FIELDS) as (keyof typeof REWRITTEN_FIELDS)[]).filter((field) =>
    after.some((entry, index) => entry[field] !== before[index]?.[field]),
  );
  if (changed.length === 0) return undefined;
  const names = changed.map((field) => `${REWRITTEN_FIELDS[field]} (${field})`).join(", ");
  const remedy = changed.includes("phaseMs") ? "; for a lasting KK, set responseTimeout" : "";
  return `${names} will not last: the next exchange writes over it${remedy}`;
}

function exchange(
  cyber: Cyber,
  number: number,
  request: Request,
  reply: Reply,
  read: (outcome: Outcome) => Json,
): void {
  const chosen = cyber.lines[number - 1];
  if (!chosen) reply.fail(`there is no line ${number}`);
  else if (!cyber.driver.getSnapshot().matches("running")) reply.fail("the driver is not loaded; start or hold first");
  else if (chosen.jobs.length >= MAX_WAITING_JOBS) reply.fail("too many exchanges are waiting for the line");
  else if (cyber.mode === "realTime" && chosen.worstCaseNs(request) > LONGEST_JOB_IN_REAL_TIME_NS) {
    reply.fail("this is too long to fit between two sweeps; hold first");
  } else {
    chosen.jobs.push({
      request,
      done(outcome) {
        if (!outcome) reply.fail("the line was halted first");
        else if (outcome.result === "read" && outcome.characters.length > 0) reply.ok(read(outcome));
        else reply.fail(outcome.error ?? `Wallops answered ${outcome.message?.control}`);
      },
    });
    chosen.sweep.send({ type: "job queued" });
  }
}

export function hostHandlers(env: NodeEnv<HostSettings>, cyber: Cyber): CommandHandlers<typeof hostCommands> {
  const { table, traffic, driver, supervisor } = cyber;
  const changeMode = (type: "start" | "stop" | "restart" | "hold") => (_: unknown, reply: Reply) => {
    supervisor.send({ type });
    if (cyber.mode === "failed") reply.fail("the driver refused to load; see the errors");
    else reply.ok({ mode: cyber.mode });
  };
  return {
    start: changeMode("start"),
    stop: changeMode("stop"),
    restart: changeMode("restart"),
    hold: changeMode("hold"),
    status: (_, reply) => reply.ok(statusOf(cyber)),
    errors: (_, reply) => reply.ok(cyber.errors.counts),
    table: (_, reply) =>
      reply.ok({ words: table.words, ...table.header, lines: table.lines.map((entry) => ({ ...entry })) }),
    buffers({ line: number }, reply) {
      const chosen = cyber.lines[number - 1];
      if (!chosen) return reply.fail(`there is no line ${number}`);
      const { entry, last } = chosen;
      const address = entry.bufferAddress.toString(8);
      reply.ok({ address, words: table.bufferWords(entry), sent: shown(last.sent), received: shown(last.received) });
    },
    poke({ word, octal }, reply) {
      const before = table.lines.map((entry) => ({ ...entry }));
      if (!/^[0-7]+$/.test(octal)) return reply.fail(`"${octal}" is not octal`);
      if (!table.setWord(word, BigInt(`0o${octal}`))) return reply.fail(`the table has ${table.words.length} words`);
      env.note("table-changed", { word });
      const warning =
        word === 2 ? "CC will not last: the driver clears it when it is loaded" : warningOf(before, table.lines);
      if (word === 1 && table.header.control === CONTROL.terminate) supervisor.send({ type: "stop" });
      else if (word === 1 && table.header.control === CONTROL.initiate && cyber.mode === "editing")
        supervisor.send({ type: "hold" });
      else if (word === 1 && table.header.control % 2 === 0) driver.send({ type: "call" });
      reply.ok({ words: table.words, ...(warning && { warning }) });
    },
    traffic({ aircraft }, reply) {
      traffic.resize(aircraft);
      reply.ok({ aircraft });
    },
    controllers({ on }, reply) {
      traffic.controllers = on;
      reply.ok({ controllers: on });
    },
    instruct({ instruction, value, aircraft }, reply) {
      const [min, max] = FLIGHT_ENVELOPE[instruction];
      if (aircraft > traffic.aircraft) return reply.fail(`there are only ${traffic.aircraft} simulated aircraft`);
      const unit = instruction === "hold" ? "" : ` ${INSTRUCTION_UNITS[instruction]}`;
      if (value < min || value > max) return reply.fail(`the value for ${instruction} must be ${min} to ${max}${unit}`);
      const serial = traffic.instruct(aircraft, instruction, value);
      if (serial === undefined) reply.fail("too many messages are waiting");
      else reply.ok({ serial });
    },
    diagnose(args, reply) {
      // An included file ends its line.
      const text = args.text.replace(/\r?\n$/, "");
      const wrong = /[^ -~]/u.exec(text);
      if (wrong) {
        const place = `character ${wrong.index + 1} is ${JSON.stringify(wrong[0])}`;
        return reply.fail(`the text must be printable ASCII, on one line, and ${place}`);
      }
      const data = toUtf8(text);
      exchange(
        cyber,
        args.line,
        { type: "diagnose", data, replyCharacters: lengthOnLine(data.length) },
        reply,
        (outcome) => {
          const echo = String.fromCharCode(...(outcome.message?.data ?? []));
          return { echo, intact: echo === text };
        },
      );
    },
    send({ bytes: data, line: number }, reply) {
      const replyCharacters = Math.max(data.length, lengthOnLine(env.settings.longestRead));
      exchange(cyber, number, { type: "send raw", data, replyCharacters }, reply, ({ characters, message }) => ({
        answer: toHex(characters),
        control: message?.control ?? null,
      }));
    },
    break({ error }, reply) {
      if (!driver.getSnapshot().matches("running")) return reply.fail("the driver is not loaded");
      if (error in DRIVER_ERRORS) driver.send({ type: "hardware failure", error: error as DriverError });
      else
        for (const { driver: lineDriver } of cyber.lines)
          lineDriver.send({ type: "data lost", error: error as "storage-move" });
      if (cyber.mode === "failed") reply.ok({ mode: cyber.mode });
      else reply.fail("no transfer is under way, so no data was lost");
    },
  };
}

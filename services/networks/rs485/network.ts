/** The bus: its taps, its adapter and what needs no protocol. A scenario's `options.protocol` supplies the rest. */
import * as z from "zod";
import { avrOn } from "../../../shared/avr/board/node.ts";
import { choice } from "../../../shared/fields/fields.ts";
import { takeField } from "../../../shared/fields/parse.ts";
import { findNamed } from "../../../shared/fields/problem.ts";
import { InputError } from "../../../shared/kernel/errors.ts";
import { uartFraming } from "../../../shared/media/framing.ts";
import { bus } from "../../../shared/media/spec.ts";
import { type Capture, type Check, defineNetwork, type Network } from "../../../shared/network/definition.ts";
import { BusAssembler } from "./assembler.ts";
import { BUS, onBus } from "./bus-frame.ts";
import { withBusLoad } from "./metrics.ts";
import { modbusAscii } from "./modbus/ascii.ts";
import { raw } from "./modbus/raw.ts";
import { modbusRtu } from "./modbus/rtu.ts";
import { collisions, oneTalker } from "./one-talker.ts";
import type { Protocol, ProtocolCheck } from "./protocol.ts";
import { refuseMistakesIn } from "./protocol-mistakes.ts";
import { decodeRaw } from "./raw-decode.ts";
import { uart } from "./uart.ts";

/** The node types that the bus has under any protocol. */
const OF_BUS = { uart, avr: avrOn(BUS) };

export type BusCommands = (typeof OF_BUS)[keyof typeof OF_BUS]["commands"];

const SHIPPED: readonly Protocol[] = [modbusRtu, modbusAscii, raw];

/** The distance is our choice. It is above zero so that a cut can fall between any two nodes. */
const METRES_BETWEEN_NODES = 1;

function checksOf({ name, checks = [], allowsCollisions }: Protocol): Check[] {
  const ofBus = allowsCollisions ? { ...oneTalker, skipped: () => `the protocol is ${name}` } : oneTalker;
  return [ofBus, ...(checks as readonly ProtocolCheck<unknown>[])].map((check) => ({
    wireOnly: true,
    ...check,
    start: (context) => check.start(onBus(context)),
  }));
}

/**
 * The network that runs `protocol`. A scenario may choose another instead: a shipped one, or one of a module's `own`.
 */
export function rs485Under(protocol: Protocol, own: readonly Protocol[] = []): Network {
  const taken = own.find(({ name }) => SHIPPED.some((shipped) => shipped.name === name));
  if (taken) throw new InputError(`a protocol named ${taken.name} ships with Multidrop; give yours another name`);
  const known = [...SHIPPED, ...own];
  const names = known.map(({ name }) => name) as [string, ...string[]];
  const { bitRate = 9600, format = "8N1" } = protocol.line ?? {};
  const unused = own.includes(protocol) ? [] : own;
  return defineNetwork({
    name: "rs485",
    title: `RS-485 and ${protocol.title ?? protocol.name}`,
    summary: protocol.summary ?? "A two-wire RS-485 bus.",
    options: z.object({
      protocol: choice(names).default(protocol.name).describe("What the bus carries; raw is a bare bus"),
      ...protocol.options?.shape,
    }),
    variant(written) {
      const [given = protocol.name] = takeField(written, "protocol");
      const chosen = findNamed(String(given), known, "value", ["options", "protocol"]);
      return chosen.name !== protocol.name ? rs485Under(chosen, own) : undefined;
    },
    nodeTypes: { ...OF_BUS, ...protocol.nodeTypes },
    standardNodes: (options) => protocol.standardNodes?.(options) ?? {},
    media: ({ nodes }) => ({
      [BUS]: bus({
        bitRate,
        framing: uartFraming(format),
        isWholeFrame: protocol.isWholeFrame,
        taps: nodes.map(({ name }, index) => ({ node: name, port: BUS, position: index * METRES_BETWEEN_NODES })),
      }),
    }),
    warnings(context) {
      refuseMistakesIn(onBus(context), protocol);
      return [
        ...unused.map(
          ({ name }) => `the module's protocol ${name} is not in use; options.protocol is ${protocol.name}`,
        ),
        ...(protocol.warnings?.(onBus(context)) ?? []),
      ];
    },
    assembler: (context, inRun) => new BusAssembler(protocol, onBus(context), inRun),
    decode: (bytes, { options, nodes = [], request }) =>
      (protocol.decode ?? decodeRaw)(bytes, { options, nodes, request }),
    capture: protocol.capture && (() => protocol.capture as Capture),
    answerGapNs: (_medium, context) => protocol.answerGapNs?.(onBus(context)),
    checks: checksOf(protocol),
    advisories: protocol === raw ? [{ ...collisions, start: (context) => collisions.start(onBus(context)) }] : [],
    weaknesses: protocol.weaknesses ?? {},
    metrics: withBusLoad(protocol.metrics),
    faults: protocol.faults,
    exercise: protocol.exercise,
    instrument: protocol.instrument,
  });
}

/** The network that runs Modbus RTU, unless a scenario chooses another protocol. */
export const rs485With = (own: readonly Protocol[]) => rs485Under(modbusRtu, own);

export const rs485 = rs485With([]);

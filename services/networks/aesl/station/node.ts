import * as z from "zod";
import { SLAVE_PORT } from "../../../../shared/bitbus/bus.ts";
import { Controller } from "../../../../shared/bitbus/controller.ts";
import { FifoEnd } from "../../../../shared/bitbus/hardware/fifo.ts";
import { ProceduralHandler } from "../../../../shared/bitbus/host/irmx510.ts";
import { slaveMachine } from "../../../../shared/bitbus/link/slave-machine.ts";
import { slaveAddress } from "../../../../shared/bitbus/settings.ts";
import { decimal, duration, integer } from "../../../../shared/fields/fields.ts";
import type { Timer } from "../../../../shared/kernel/event-queue.ts";
import { type CommandHandlers, defineNode, type NodeEnv } from "../../../../shared/kernel/node.ts";
import { MILLISECOND, SECOND } from "../../../../shared/kernel/time.ts";
import { commandConsole, consoleCommand } from "../../../../shared/scenario/console.ts";
import { parseDateTime } from "../calendar.ts";
import { spawn } from "../job.ts";
import { ISBX_344, type LabOptions } from "../options.ts";
import type { SoftwareFor, Station } from "../software/definition.ts";
import { commandsWith, settingsWith } from "../software/node-type.ts";
import { Bench } from "./bench.ts";
import { BitbusTask, bitbusTaskMachine } from "./bitbus-task.ts";
import { Bubble } from "./bubble.ts";
import { commandTask, type StationParts, statusOf } from "./command-task.ts";
import { Functions } from "./functions.ts";
import { Nucleus } from "./nucleus.ts";
import { Processor } from "./processor.ts";
import { StationClock, timeRequestor } from "./requestors.ts";
import { installOnStation } from "./software.ts";

const settings = z.object({
  address: slaveAddress.default(1).describe("The address jumpers, which give the station its number"),
  memory: integer(1024, 1 << 20)
    .default(16_384)
    .describe("Bytes for segments (ours)"),
  bubbleCapacity: integer(512, 1 << 20)
    .default(131_072)
    .describe("Bytes of bubble memory (ours)"),
  bubbleAccess: duration(0, 5 * SECOND)
    .default(1900 * MILLISECOND)
    .describe("The wait to read or write a file, besides 0.8 ms a byte (calibrated)"),
  clockDrift: decimal(-100_000, 100_000).default(200).describe("Parts per million that its calendar gains (ours)"),
});

type StationEnv = NodeEnv<z.output<typeof settings>, LabOptions>;

const commands = {
  panel: { summary: "The bench's own readings, without using the bus", args: z.object({}) },
  hang: {
    summary: "Hangs the host processor, while its iSBX 344 goes on answering the link",
    args: z.object({
      for: duration(1)
        .default(10 * SECOND)
        .describe("How long"),
    }),
  },
};

/** Ours: how far out a station's calendar may be at power-on. */
const CLOCK_ERROR_SECONDS = 30;

function assemble(env: StationEnv, handler: ProceduralHandler): StationParts {
  const { memory, bubbleCapacity, bubbleAccess, clockDrift } = env.settings;
  const processor = new Processor(env);
  const nucleus = new Nucleus(env, processor, memory);
  const functions = new Functions(nucleus, env.options.messageLength);
  const secondsAtZero = parseDateTime(env.options.date) + env.random.between(-1, 1) * CLOCK_ERROR_SECONDS;
  const parts = {
    env,
    processor,
    nucleus,
    functions,
    task: new BitbusTask(env, processor, handler, functions),
    clock: new StationClock(processor, secondsAtZero, clockDrift),
    bubble: new Bubble(env, processor, bubbleCapacity, bubbleAccess),
  };
  return { ...parts, bench: new Bench(parts) };
}

/** A battery bench, perhaps with a user's software beside the stock tasks. */
export function stationWith(software?: SoftwareFor<Station>) {
  const allCommands = commandsWith(commands, software);
  return defineNode({
    summary: software?.summary ?? "A battery bench: an 86/35 with an iSBX 344, bubble memory and a clock-calendar",
    settings: settingsWith(settings, software),
    commands: { ...allCommands, console: consoleCommand },
    machines: [slaveMachine, bitbusTaskMachine],
    console: { title: "Battery station", command: "console", hint: "help" },
    boot(env: StationEnv) {
      const [fifo, hostSide] = FifoEnd.pair();
      const board = { port: env.port(SLAVE_PORT), address: env.settings.address, settings: ISBX_344, fifo };
      const controller = new Controller(env, board);
      const parts = assemble(env, new ProceduralHandler(hostSide));
      const own = software && installOnStation(software, env, parts);
      spawn(commandTask(parts, own?.handlers));
      spawn(timeRequestor(parts));
      let hanging: Timer | undefined;

      const handlers: CommandHandlers<typeof commands> = {
        ...own?.commands,
        panel: (_, reply) => reply.ok(statusOf(parts)),
        hang(args, reply) {
          env.note("host-hung");
          parts.task.hang();
          hanging?.cancel();
          hanging = env.after(args.for, () => {
            hanging = undefined;
            env.note("host-resumed");
            parts.task.resume();
          });
          reply.ok();
        },
      };
      return {
        commands: { ...handlers, console: commandConsole(env, allCommands, handlers) },
        view: () => ({
          ...statusOf(parts),
          hung: hanging !== undefined,
          requestsHeld: parts.task.requestsAreHeld,
          controller: controller.view,
        }),
      };
    },
  });
}

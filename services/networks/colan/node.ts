/** A node is a PC and its network interface unit. They share a power switch and a serial line, and nothing else. */
import * as z from "zod";
import { choice, duration, flag, integer } from "../../../shared/fields/fields.ts";
import { type CommandHandlers, defineNode } from "../../../shared/kernel/node.ts";
import { DAY, MINUTE, SECOND } from "../../../shared/kernel/time.ts";
import type { Plan, PlannedNode } from "../../../shared/network/definition.ts";
import { commandConsole, consoleCommand } from "../../../shared/scenario/console.ts";
import { type Device, PORT_COUNT } from "./niu/board.ts";
import { STOCK_LIBRARY } from "./niu/library.ts";
import { llcMachine } from "./niu/llc.ts";
import { macMachine, turnTakingMacMachine } from "./niu/mac.ts";
import { MAILBOX_BYTES } from "./niu/mailbox.ts";
import { Niu } from "./niu/niu.ts";
import { receiverMachine } from "./niu/receiver.ts";
import { spoolerMachine } from "./niu/spooler.ts";
import type { TaskDefinition } from "./niu/task-definition.ts";
import { taskmasterMachine } from "./niu/taskmaster.ts";
import { routineOf } from "./niu/user-task.ts";
import { describeTask, type TaskNames } from "./packets/task.ts";
import type { PcEnv } from "./pc/com-port.ts";
import { dialogueMachine } from "./pc/dialogue.ts";
import { menuOf } from "./pc/menu.ts";
import { Pc } from "./pc/pc.ts";

const settings = z.object({
  address: integer(1, 255).describe("The address on the NIU's switch; above 63 it needs the option switchBits: 8"),
  patience: duration(SECOND, DAY)
    .default(15 * MINUTE)
    .describe("How long the PC waits for an NIU that is still trying (ours)"),
});

export type NodeSettings = z.output<typeof settings>;

/** What is plugged into the NIU acts on it directly, not through the PC. */
const DEVICE_COMMANDS = {
  printer: {
    summary: "Gives what the printer has lately printed, and may take it off line",
    args: z.object({ online: flag().optional().describe("Off line, it holds its busy signal") }),
  },
  serial: {
    summary: "Gives what the device on the serial port has lately received, and may have it send XON or XOFF",
    args: z.object({ send: choice(["xon", "xoff"]).optional().describe("What the device sends") }),
  },
  input: {
    summary: "Sets one of the NIU's control ports from outside, as a sensor would",
    args: z.object({
      port: integer(0, PORT_COUNT - 1).describe("The port"),
      value: integer(0, 255).describe("Its bits"),
    }),
  },
};

/** The panel shows the newest messages, and the start of each. */
const SHOWN = { messages: 24, characters: 80 };

function deviceHandlers({ peripherals }: Niu): CommandHandlers<typeof DEVICE_COMMANDS> {
  const operate = ({ spool, spooler }: Device, flowing: boolean | undefined) => {
    if (flowing !== undefined) spooler.send({ type: flowing ? "release" : "hold" });
    return { text: spool.output, jobs: spool.jobs.length, held: spooler.getSnapshot().matches("held") };
  };
  return {
    printer: ({ online }, reply) => reply.ok(operate(peripherals.printer, online)),
    serial: ({ send }, reply) => reply.ok(operate(peripherals.serial, send && send === "xon")),
    input({ port, value }, reply) {
      peripherals.setPort(port, value);
      reply.ok();
    },
  };
}

function panelOf({ env, link, mailbox, queue, peripherals, taskNames }: Niu) {
  return {
    address: env.settings.address,
    mode: link.mode,
    mailbox: mailbox.directory.slice(-SHOWN.messages).map(({ number, message: { source, data } }) => ({
      number,
      from: source,
      bytes: data.length,
      text: data.slice(0, SHOWN.characters),
    })),
    messages: mailbox.count,
    mailboxBytes: mailbox.usedBytes,
    mailboxCapacity: MAILBOX_BYTES,
    paper: peripherals.printer.spool.output,
    printJobs: peripherals.printer.spool.jobs.length,
    serial: peripherals.serial.spool.output.slice(-5 * SHOWN.characters),
    tasks: queue.jobs.map(({ task }) => describeTask(task, taskNames)),
    ports: [...peripherals.ports],
  };
}

/** Every node of the network has these settings, whatever tasks its NIU has. */
export const nodesOf = ({ nodes }: Pick<Plan, "nodes">) => nodes as readonly PlannedNode<NodeSettings>[];

export function nodeWith(summary: string, tasks: readonly TaskDefinition[], taskNames: TaskNames) {
  const library = new Map([...STOCK_LIBRARY, ...tasks.map((task) => [task.number, routineOf(task)] as const)]);
  const menu = menuOf(taskNames);
  const commands = { ...menu, ...DEVICE_COMMANDS };
  return defineNode({
    summary,
    settings,
    commands: { ...commands, console: consoleCommand },
    machines: [
      macMachine,
      turnTakingMacMachine,
      llcMachine,
      receiverMachine,
      taskmasterMachine,
      spoolerMachine,
      dialogueMachine,
    ],
    console: { title: "COLAN IV menu", command: "console", hint: 'mail 2 "Hello"' },
    boot(env: PcEnv) {
      const niu = new Niu(env, library, taskNames);
      const pc = new Pc(env, menu, taskNames);
      const handlers = { ...pc.commands, ...deviceHandlers(niu) };
      return {
        commands: { ...handlers, console: (args, reply) => commandConsole(env, commands, handlers)(args, reply) },
        view: () => ({ ...panelOf(niu), pc: pc.view }),
      };
    },
  });
}

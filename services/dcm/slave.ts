import { z } from "zod";
import { SLAVE_PORT } from "../../shared/bitbus/bus.ts";
import { type Board, Controller } from "../../shared/bitbus/controller.ts";
import { INTERRUPT, type TaskDefinition } from "../../shared/bitbus/executive/task.ts";
import { ParallelPorts } from "../../shared/bitbus/hardware/parallel-ports.ts";
import { slaveMachine } from "../../shared/bitbus/link/slave-machine.ts";
import { type FirmwareOptions, slaveAddress } from "../../shared/bitbus/settings.ts";
import { type CommandHandlers, defineNode, type NodeEnv } from "../../shared/kernel/node.ts";
import { consoleCommand } from "../../shared/network/console.ts";
import { choice, integer } from "../../shared/scenario/fields.ts";
import { boardSettings, terminal, withConsole } from "./board.ts";

export const slaveSettingsAt = (address: number) =>
  boardSettings.extend({ address: slaveAddress.default(address).describe("The address jumpers") });

export type SlaveEnv<Extra = unknown> = NodeEnv<z.output<ReturnType<typeof slaveSettingsAt>> & Extra, FirmwareOptions>;

export const slaveCommands = {
  drive: {
    summary: "Drives a port's pins from outside; the board reads their inverse",
    args: z.object({
      port: choice(["A", "B", "C"]).describe("Which port"),
      levels: integer(0, 255).describe("A zero pulls its pin low, and a one lets go"),
    }),
  },
  interrupt: {
    summary: "Raises an interrupt request",
    args: z.object({
      source: integer(0, 15).default(INTERRUPT.external1).describe("Its number; 2 is the EXT INT pin"),
    }),
  },
  inspect: { summary: "The board's pins, LEDs, buffers and tasks", args: z.object({}) },
};

/** An iRCB 44/10 as a slave. */
export function bootSlave(env: SlaveEnv, fitted: Pick<Board, "tasks" | "devices" | "fifo"> = {}) {
  const { settings } = env;
  const ports = new ParallelPorts();
  const devices = [ports, ...(fitted.devices ?? [])];
  const port = env.port(SLAVE_PORT);
  const controller = new Controller(env, { ...fitted, port, address: settings.address, settings, devices });
  const view = () => ({ ...controller.view, pins: { A: ports.pins("A"), B: ports.pins("B"), C: ports.pins("C") } });
  const handlers: CommandHandlers<typeof slaveCommands> = {
    drive(args, reply) {
      ports.drive(args.port, args.levels);
      reply.ok();
    },
    interrupt({ source }, reply) {
      controller.interrupt(source);
      reply.ok();
    },
    inspect: (_, reply) => reply.ok(view()),
  };
  return { ports, handlers, view };
}

export function slaveWith(summary: string, tasks?: readonly TaskDefinition[]) {
  return defineNode({
    summary,
    settings: slaveSettingsAt(1),
    commands: { ...slaveCommands, console: consoleCommand },
    machines: [slaveMachine],
    console: terminal("iRCB 44/10"),
    boot(env: SlaveEnv) {
      const { handlers, view } = bootSlave(env, { tasks });
      return { commands: withConsole(env, slaveCommands, handlers), view };
    },
  });
}

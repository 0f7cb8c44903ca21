import * as z from "zod";
import { slaveMachine } from "../../../../shared/bitbus/link/slave-machine.ts";
import { defineNode } from "../../../../shared/kernel/node.ts";
import { SECOND } from "../../../../shared/kernel/time.ts";
import { keepsCode, monitorCommands, terminal, withConsole } from "../board.ts";
import { ircbCommands } from "../ircb.ts";
import { bootSlave, type SlaveEnv, slaveSettingsAt } from "../slave.ts";
import { byteToSpeed } from "./speed.ts";

export const STEPS_PER_TURN = 200;

const commands = {
  shaft: { summary: "The speed in steps a second, the steps since power-on and the angle", args: z.object({}) },
  ...ircbCommands,
};

export const motor = defineNode({
  summary: "Node 4 of the sample application: a stepper motor's driver on port A of an iRCB 44/10",
  settings: slaveSettingsAt(4),
  commands: { ...commands, ...monitorCommands },
  machines: [slaveMachine],
  console: terminal("Stepper motor"),
  usesDisk: keepsCode,
  boot(env: SlaveEnv) {
    const { ports, handlers, view } = bootSlave(env);
    let leg = { speed: 0, sinceNs: env.now(), stepsBefore: 0 };
    const shaft = () => {
      const steps = leg.stepsBefore + Math.trunc((leg.speed * (env.now() - leg.sinceNs)) / SECOND);
      const withinTurn = ((steps % STEPS_PER_TURN) + STEPS_PER_TURN) % STEPS_PER_TURN;
      return { speed: leg.speed, steps, degrees: (360 * withinTurn) / STEPS_PER_TURN };
    };
    ports.onOutput = () => {
      const speed = byteToSpeed(~ports.pins("A") & 0xff);
      if (speed === leg.speed) return;
      leg = { speed, sinceNs: env.now(), stepsBefore: shaft().steps };
      env.note("motor-speed", { speed });
    };
    return {
      commands: withConsole(env, commands, { ...handlers, shaft: (_, reply) => reply.ok(shaft()) }),
      view: () => ({ ...shaft(), ...view() }),
    };
  },
});

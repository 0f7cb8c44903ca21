import * as z from "zod";
import { slaveMachine } from "../../../../shared/bitbus/link/slave-machine.ts";
import { defineNode } from "../../../../shared/kernel/node.ts";
import { monitorCommands, terminal, withConsole } from "../board.ts";
import { ircbCommands } from "../ircb.ts";
import { bootSlave, type SlaveEnv, slaveSettingsAt } from "../slave.ts";
import { byteToSpeed, speedField, speedToByte } from "./speed.ts";

/** A lever stays where it is when the power fails, so its position is kept on the node's disk. */
const LEVER_FILE = "lever";

const commands = {
  move: {
    summary: "Moves the lever",
    args: z.object({ position: speedField.describe("Below zero is reverse") }),
  },
  ...ircbCommands,
};

export const joystick = defineNode({
  summary: "Node 2 of the sample application: a joystick on port B of an iRCB 44/10",
  settings: slaveSettingsAt(2).extend({ position: speedField.default(40).describe("Where the lever starts") }),
  commands: { ...commands, ...monitorCommands },
  machines: [slaveMachine],
  console: terminal("Joystick"),
  boot(env: SlaveEnv<{ position: number }>) {
    const { ports, handlers, view } = bootSlave(env);
    ports.drive("B", ~(env.disk.read(LEVER_FILE)?.[0] ?? speedToByte(env.settings.position)));
    return {
      commands: withConsole(env, commands, {
        ...handlers,
        move({ position }, reply) {
          ports.drive("B", ~speedToByte(position));
          env.disk.write(LEVER_FILE, Uint8Array.of(speedToByte(position)));
          env.note("joystick-moved", { position });
          reply.ok();
        },
      }),
      view: () => ({ position: byteToSpeed(~ports.pins("B") & 0xff), ...view() }),
    };
  },
});

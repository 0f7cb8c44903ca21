import * as z from "zod";
import { integer } from "../../../../shared/fields/fields.ts";
import { type CommandHandlers, defineNode, type Reply } from "../../../../shared/kernel/node.ts";
import { commandConsole, consoleCommand } from "../../../../shared/scenario/console.ts";
import { Goniometer, goniometerSettings } from "./goniometer.ts";
import { emitPacket, LAST_AXIS, LAST_POSITION, type Packet, PacketDeframer } from "./packet.ts";
import { servoMachine } from "./servo.ts";

const axis = integer(1, LAST_AXIS).describe("The axis");

const commands = {
  move: {
    summary: "Starts an axis towards a position",
    args: z.object({ axis, position: integer(0, LAST_POSITION).describe("The position code") }),
  },
  stop: { summary: "Stops one axis, or all", args: z.object({ axis: axis.optional().describe("Without it, all") }) },
  axes: { summary: "Where each axis is and where it is going", args: z.object({}) },
};

export const k1520 = defineNode({
  summary: "The K-1520 microcomputer, which drives the goniometer for the parameter crate",
  settings: goniometerSettings,
  commands: { ...commands, console: consoleCommand },
  machines: [servoMachine],
  console: { title: "K-1520", command: "console", hint: "help" },
  boot(env) {
    const port = env.port("k1520-link");
    const deframer = new PacketDeframer();
    const movedByHand = new Set<number>();
    const goniometer = new Goniometer(env, (packet) => {
      if (movedByHand.delete(packet.axis)) env.print(`AXIS ${packet.axis} ${packet.code} AT ${packet.position}\n`);
      port.send(emitPacket(packet));
    });
    port.onReceive = ({ bytes }) => {
      for (const packet of deframer.push(bytes, env.now())) port.send(emitPacket(goniometer.obey(packet)));
    };

    const obey = (command: Packet, reply: Reply) => {
      const { code } = goniometer.obey(command);
      if (code !== command.code) return reply.fail(`AXIS ${command.axis}: ${code}`);
      if (code === "MOVE") movedByHand.add(command.axis);
      reply.ok();
    };
    const handlers: CommandHandlers<typeof commands> = {
      move: (args, reply) => obey({ code: "MOVE", ...args }, reply),
      stop: (args, reply) => obey({ code: args.axis ? "STOP" : "STOP ALL", axis: args.axis ?? 0, position: 0 }, reply),
      axes: (_, reply) => reply.ok(goniometer.axes),
    };
    return {
      commands: { ...handlers, console: commandConsole(env, commands, handlers) },
      view: () => ({ axes: goniometer.axes }),
    };
  },
});

/**
 * The program in the K-1520's PROM (section 3). It is a slave: it answers each command at once, and
 * speaks unasked only to say how a move has ended. Every command may safely be repeated.
 */
import * as z from "zod";
import { integer } from "../../../../shared/fields/fields.ts";
import type { NodeEnv } from "../../../../shared/kernel/node.ts";
import { wordAt, wordBytes } from "../link/frame.ts";
import { LAST_AXIS, LAST_POSITION, type Packet, type PacketCode, type ParsedPacket } from "./packet.ts";
import { positionOf, servoMachine } from "./servo.ts";

export const goniometerSettings = z.object({
  axes: integer(1, LAST_AXIS).default(6).describe("How many axes, numbered from 1 (ours)"),
  speed: integer(1, 100_000).default(1000).describe("Position codes a second (ours)"),
  limit: integer(1, LAST_POSITION).default(36_000).describe("The highest position; the lowest is 0 (ours)"),
});

type Env = NodeEnv<z.output<typeof goniometerSettings>>;

export class Goniometer {
  readonly #env: Env;
  readonly #servos;

  constructor(env: Env, moveEnded: (packet: Packet) => void) {
    this.#env = env;
    this.#servos = Array.from({ length: env.settings.axes }, (_, index) => {
      const axis = index + 1;
      // An axis stays where it is during a power cut. Only a node's disk outlasts one, so the position is kept there.
      const file = `axis-${axis}`;
      const cameToRest = (code: "ARRIVED" | "STOPPED", position: number) => {
        env.disk.write(file, wordBytes(position));
        env.note(code === "ARRIVED" ? "axis-arrived" : "axis-stopped", { axis, position });
        moveEnded({ axis, code, position });
      };
      const initialPosition = wordAt(env.disk.read(file) ?? [], 0);
      const io = { speed: env.settings.speed, initialPosition, now: () => env.now(), cameToRest };
      return env.start(servoMachine, io, `axis ${axis}`);
    });
  }

  get axes() {
    return this.#servos.map((servo, index) => {
      const { context, value } = servo.getSnapshot();
      const { limit } = this.#env.settings;
      return {
        axis: index + 1,
        position: positionOf(context),
        target: context.target,
        moving: value === "moving",
        limit,
      };
    });
  }

  /** Carries out a command and gives its answer. */
  obey({ axis, code, position }: ParsedPacket): Packet {
    const answer = (outcome: PacketCode, value = position) => ({ axis, code: outcome, position: value });
    if (code === "INIT") return answer(code, this.#servos.length);
    if (code === "STOP ALL") {
      for (const each of this.#servos) each.send({ type: "stop" });
      return answer(code);
    }
    if (code !== "MOVE" && code !== "STOP" && code !== "POSITION") return answer("BAD FUNCTION");
    const servo = this.#servos[axis - 1];
    const state = this.axes[axis - 1];
    if (!servo || !state) return answer("NO SUCH AXIS");
    if (code === "POSITION") {
      this.#env.note("axis-sensed", { axis, position: state.position });
      return answer(state.moving ? "MOVING" : code, state.position);
    }
    if (code === "STOP") {
      servo.send({ type: "stop" });
      return answer(code, state.position);
    }
    if (position > state.limit) return answer("BEYOND LIMIT");
    if (state.moving) return answer(position === state.target ? code : "BUSY");
    this.#env.note("axis-started", { axis, position });
    servo.send({ type: "move", target: position });
    return answer(code);
  }
}

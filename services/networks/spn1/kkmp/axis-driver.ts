/**
 * The commands of appendix 2. AXIS returns once the K-1520 has taken the move, and its event is set
 * when the move ends. The packet that says so could be lost, so a moving axis is also asked for its
 * position from time to time: every event is set in the end.
 */
import type { Timer } from "../../../../shared/kernel/event-queue.ts";
import { SECOND } from "../../../../shared/kernel/time.ts";
import {
  emitPacket,
  LAST_AXIS,
  LAST_POSITION,
  PACKET_BYTES,
  type Packet,
  PacketDeframer,
  type ParsedPacket,
} from "../k1520/packet.ts";
import type { Spn1Env } from "../link/link.ts";
import { MclError, wholeNumber } from "../mcl/errors.ts";
import type { Events } from "../mcl/events.ts";
import type { Call, Commands } from "../mcl/task.ts";
import { type Operation, OperationQueue } from "./operation-queue.ts";
import { packetExchangeMachine } from "./packet-exchange.ts";

const LINE = "k1520-link";
const WATCH_NS = 2 * SECOND;

type Job = Operation<ParsedPacket> & { readonly command: Packet };

interface Move {
  readonly axis: number;
  readonly target: number;
  readonly events: Set<number>;
  watch?: Timer;
}

const axisNumber = (value: number | undefined) => wholeNumber(value, "THE AXIS", 0, LAST_AXIS);

export class AxisDriver {
  readonly #env: Spn1Env;
  readonly #events: Events;
  readonly #print: (text: string) => void;
  readonly #queue: OperationQueue<Job, ParsedPacket>;
  readonly #moves = new Map<number, Move>();

  constructor(env: Spn1Env, events: Events, print: (text: string) => void) {
    this.#env = env;
    this.#events = events;
    this.#print = print;
    const port = env.port(LINE);
    const deframer = new PacketDeframer();
    const exchange = env.start(packetExchangeMachine, {
      tries: env.options.tries,
      timeoutNs: env.options.ackTimeout + port.durationOf(new Uint8Array(2 * PACKET_BYTES)),
      transmit: (command) => port.send(emitPacket(command)),
      retransmitting: ({ code }) => env.note("packet-retransmitted", { line: LINE, packet: code }),
      finished: (outcome) =>
        this.#queue.finish(outcome, outcome instanceof MclError ? {} : { position: outcome.position }),
    });
    this.#queue = new OperationQueue(env, LINE, ({ command }: Job) => exchange.send({ type: "begin", command }));
    port.onReceive = ({ bytes }) => {
      for (const packet of deframer.push(bytes, env.now())) {
        const move = this.#moves.get(packet.axis);
        if (move && (packet.code === "ARRIVED" || packet.code === "STOPPED")) this.#endMove(move, packet);
        else exchange.send({ type: "packet", packet });
      }
    };
  }

  readonly commands: Commands = {
    INGON: (call) => this.#command("INIT", 0, call),
    GSTOP: (call) => this.#command("STOP ALL", 0, call),
    STAX: (call) => this.#command("STOP", axisNumber(call.numbers[0]), call),
    POSIT: (call) => this.#command("POSITION", axisNumber(call.numbers[0]), call),
    AXIS: (call) => this.#move(call),
  };

  #ask(command: Packet, done: Job["done"]): void {
    this.#queue.add({ command, details: { operation: command.code, axis: command.axis }, done });
  }

  #command(code: Packet["code"], axis: number, { done }: Call): void {
    this.#ask({ axis, code, position: 0 }, (outcome) => done(outcome instanceof MclError ? outcome : outcome.position));
  }

  #move({ numbers, done }: Call): void {
    const axis = axisNumber(numbers[0]);
    const target = wholeNumber(numbers[1], "THE POSITION", 0, LAST_POSITION);
    const event = numbers[2] ?? 0;
    this.#events.clear(event);
    this.#ask({ axis, code: "MOVE", position: target }, (outcome) => {
      if (outcome instanceof MclError) {
        this.#events.set(event, outcome);
        return done(outcome);
      }
      const earlier = this.#moves.get(axis);
      if (earlier?.target === target) earlier.events.add(event);
      else {
        if (earlier) this.#endMove(earlier, new MclError("AXIS STOPPED SHORT", `AXIS ${axis}`));
        const move = { axis, target, events: new Set([event]) };
        this.#moves.set(axis, move);
        this.#watch(move);
      }
      done();
    });
  }

  #watch(move: Move): void {
    move.watch = this.#env.after(WATCH_NS, () =>
      this.#ask({ axis: move.axis, code: "POSITION", position: 0 }, (outcome) => {
        if (this.#moves.get(move.axis) !== move) return;
        if (outcome instanceof MclError || outcome.code !== "MOVING") this.#endMove(move, outcome);
        else this.#watch(move);
      }),
    );
  }

  #endMove({ axis, target, events, watch }: Move, outcome: ParsedPacket | MclError): void {
    watch?.cancel();
    this.#moves.delete(axis);
    let error = outcome instanceof MclError ? outcome : undefined;
    if (!(outcome instanceof MclError) && outcome.position !== target) {
      error = new MclError("AXIS STOPPED SHORT", `AXIS ${axis} IS AT ${outcome.position}`);
    }
    this.#env.note("move-ended", { axis, position: target, ok: !error, code: error?.code });
    if (error) this.#print(`${error.message}\n`);
    for (const event of events) this.#events.set(event, error);
  }
}

import { assert, required } from "./assert.ts";
import { Disk } from "./disk.ts";
import { messageOf } from "./errors.ts";
import type { JsonObject } from "./json.ts";
import { type Inspector, type MachineState, Machines } from "./machines.ts";
import type { NodeEnv, NodeProgram, NodeType, Reply } from "./node.ts";
import { NodeClock } from "./node-clock.ts";
import { bridge, type Peer } from "./peer.ts";
import { HostedPort, type PortSpec } from "./port.ts";
import { Random } from "./random.ts";
import {
  type CommandOutcome,
  type Hardware,
  isFitForNote,
  type NodeInput,
  type NodeOutput,
  type Step,
  type StepReply,
} from "./step.ts";
import { formatClock, type Ns } from "./time.ts";

export interface NodeSpec {
  readonly name: string;
  readonly type: NodeType;
  readonly settings: Record<string, unknown>;
  readonly options: unknown;
  readonly ports: readonly PortSpec[];
  /** A real program attaches: at this port in the node's place or, with none, to the node itself. */
  readonly peer?: { readonly port?: string };
}

/** What observers may see of a node. It is outside the trace and its digest. */
export interface NodeSnapshot {
  readonly powered: boolean;
  readonly machines: readonly MachineState[];
  readonly view: JsonObject;
}

/** A node's own code threw: a bug, never an emulated event. */
export class NodeCrash extends Error {
  override readonly name = "NodeCrash";
}

/** Everything that power-off destroys. */
interface Life {
  readonly clock: NodeClock;
  readonly disk: Disk;
  readonly machines: Machines;
  readonly ports: readonly HostedPort[];
  readonly peer: Peer;
  readonly program: NodeProgram;
}

type Input<Type> = Extract<NodeInput, { type: Type }>;

/** Turns steps into calls on one node's program, and the program's calls into outputs. */
export class NodeHost {
  readonly #spec: NodeSpec;
  readonly #inspect: Inspector | undefined;
  #life: Life | undefined;
  #outputs: NodeOutput[] = [];
  #sense = 0;

  constructor(spec: NodeSpec, inspect?: Inspector) {
    this.#spec = spec;
    this.#inspect = inspect;
  }

  step({ t, sense, input }: Step): StepReply {
    this.#outputs = [];
    this.#sense = sense;
    try {
      if (input.type === "power-on") this.#life = this.#boot(t, input);
      else if (input.type === "power-off") this.#life = undefined;
      else this.#handle(required(this.#life, "power"), t, input);
      this.#life?.machines.throwIfFailed();
    } catch (cause) {
      throw new NodeCrash(`node ${this.#spec.name} crashed at ${formatClock(t)}: ${messageOf(cause)}`, {
        cause,
      });
    }
    return { outputs: this.#outputs, wakeAt: this.#life?.clock.wakeAt };
  }

  snapshot(): NodeSnapshot {
    const life = this.#life;
    return { powered: !!life, machines: life?.machines.states ?? [], view: life?.program.view?.() ?? {} };
  }

  #handle(life: Life, t: Ns, input: NodeInput): void {
    life.clock.moveTo(t);
    if (input.type === "port") life.ports[input.port]?.signal(input.signal);
    else if (input.type === "wake") life.clock.fireDueTimers();
    else if (input.type === "peer") life.peer.onBytes?.(input.bytes);
    else if (input.type === "command") this.#command(life.program, input);
    else if (input.type === "hardware") adjust(life, input.hardware);
  }

  #command(program: NodeProgram, { id, name, args }: Input<"command">): void {
    const spec = required(this.#spec.type.commands[name], `command ${name}`);
    const settle = (outcome: CommandOutcome) => this.#outputs.push({ type: "result", id, outcome });
    required(program.commands[name], `the handler of ${name}`)(spec.args.parse(args), {
      ok: (value = null) => settle({ ok: true, value }),
      fail: (error) => settle({ ok: false, error }),
    });
  }

  #boot(t: Ns, input: Input<"power-on">): Life {
    const { name, type, settings, options } = this.#spec;
    const clock = new NodeClock(t);
    const disk = new Disk(input.files, (write) => this.#outputs.push({ type: "disk", write }));
    const machines = new Machines(clock, this.#inspect);
    const ports = this.#spec.ports.map(
      (spec, port) =>
        new HostedPort(
          spec,
          () => this.#sense >> (2 * port),
          (request) => this.#outputs.push({ type: "port", port, request }),
        ),
    );
    const peer: Peer = {
      connected: false,
      write: (bytes) => this.#outputs.push({ type: "peer", bytes: new Uint8Array(bytes) }),
    };
    adjust({ clock, disk, peer }, input.hardware);
    const bridged = ports.find((port) => port.name === this.#spec.peer?.port);
    const own = ports.map((port) => (port === bridged ? bridge(port, peer) : port));
    const env: NodeEnv<Record<string, unknown>> = {
      name,
      settings,
      options,
      disk,
      ports: own,
      peer: this.#spec.peer && !bridged ? peer : undefined,
      random: new Random(input.seed, "node", name, input.epoch, input.life),
      port: (portName) =>
        required(
          own.find((port) => port.name === portName),
          `port ${portName}`,
        ),
      now: () => clock.now,
      after: (delayNs, action) => clock.after(delayNs, action),
      note: (what, details = {}) => this.#note(what, details),
      print: (text) => this.#note("terminal", { text }),
      start: (machine, machineInput, label) => machines.start(machine, machineInput, label),
    };
    const replaced = bridged !== undefined && ports.length === 1;
    return { clock, disk, machines, ports, peer, program: replaced ? replacedProgram(type) : type.boot(env) };
  }

  #note(what: string, details: JsonObject): void {
    assert(isFitForNote(details), "a note's details may not be named t, type, node or what");
    this.#outputs.push({ type: "note", what, details });
  }
}

function adjust({ clock, disk, peer }: Pick<Life, "clock" | "disk" | "peer">, hardware: Hardware): void {
  const { driftPpm, diskFailing, peerConnected = false } = hardware;
  clock.drift(driftPpm);
  disk.failing = diskFailing;
  if (peer.connected === peerConnected) return;
  peer.connected = peerConnected;
  peer.onConnection?.(peerConnected);
}

function replacedProgram({ commands }: NodeType): NodeProgram {
  const refuse = (_: unknown, reply: Reply) => reply.fail("a real program is in this node's place");
  return { commands: Object.fromEntries(Object.keys(commands).map((name) => [name, refuse])) };
}

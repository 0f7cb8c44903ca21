import { assert, required } from "./assert.ts";
import { copySettings, refusePromise, takeBytes, takeDetails, takeJson, takeObject, takeText } from "./boundary.ts";
import { Crash, crashMessage, describeThrow } from "./crash.ts";
import { Disk } from "./disk.ts";
import { messageOf, ProgramRefusal, UnreachableError } from "./errors.ts";
import type { JsonObject } from "./json.ts";
import { type Inspector, type MachineState, Machines } from "./machines.ts";
import type { NodeEnv, NodeProgram, NodeType, Reply } from "./node.ts";
import { NodeClock } from "./node-clock.ts";
import { bridge, deadPort, type Peer } from "./peer.ts";
import { HostedPort, type Port, type PortSpec } from "./port.ts";
import type { ProgramLaunch, ProgramLauncher, ProgramProcess, ProgramSpec, ProgramTurn } from "./program.ts";
import { Random } from "./random.ts";
import { lineOfPeer, lineOfPort, SerialAdapter, type SerialLine } from "./serial-adapter.ts";
import type { CommandOutcome, Hardware, NodeInput, NodeOutput, Step, StepReply } from "./step.ts";
import type { Ns } from "./time.ts";

export interface NodeSpec {
  readonly name: string;
  readonly type: NodeType;
  readonly settings: Record<string, unknown>;
  readonly options: unknown;
  readonly ports: readonly PortSpec[];
  /** A real program attaches: at this port in the node's place or, with none, to the node itself. */
  readonly peer?: { readonly port?: string };
  /** The user's file that defines the network. */
  readonly module?: string | undefined;
  /** A real program that runs in virtual time. It attaches as `peer` does. */
  readonly exec?: ProgramSpec;
}

/** What observers may see of a node. It is outside the trace and its digest. */
export interface NodeSnapshot {
  readonly powered: boolean;
  readonly machines: readonly MachineState[];
  readonly view: JsonObject;
}

/** A node's own code threw: a bug, never an emulated event. */
export class NodeCrash extends Crash {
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
  readonly adapter?: SerialAdapter;
}

type Input<Type> = Extract<NodeInput, { type: Type }>;

/** Turns steps into calls on one node's program, and the program's calls into outputs. */
export class NodeHost {
  readonly #spec: NodeSpec;
  readonly #inspect: Inspector | undefined;
  readonly #launch: ProgramLauncher;
  #life: Life | undefined;
  /** Of the step under way. */
  #outputs: NodeOutput[] | undefined;
  /** A call that came between steps, from a promise or a real timer. The next step reports it. */
  #strayCall: Error | undefined;
  #process: ProgramProcess | undefined;
  #sense = 0;

  constructor(spec: NodeSpec, inspect?: Inspector, launch: ProgramLauncher = refuseToLaunch) {
    this.#spec = spec;
    this.#inspect = inspect;
    this.#launch = launch;
  }

  step({ t, sense, input }: Step): StepReply {
    const outputs: NodeOutput[] = [];
    this.#outputs = outputs;
    this.#sense = sense;
    try {
      const strayCall = this.#strayCall;
      this.#strayCall = undefined;
      if (strayCall) throw strayCall;
      if (input.type === "power-on" || input.type === "power-off") this.endProgram();
      if (input.type === "power-on") this.#life = this.#boot(t, input);
      else if (input.type === "power-off") this.#life = undefined;
      else this.#handle(required(this.#life, "power"), t, input);
      this.#life?.machines.throwIfFailed();
    } catch (cause) {
      this.endProgram();
      if (cause instanceof ProgramRefusal || cause instanceof UnreachableError) throw cause;
      const { name, module } = this.#spec;
      throw new NodeCrash(crashMessage(`node ${name}`, t, cause, module), module !== undefined, cause);
    } finally {
      this.#outputs = undefined;
    }
    return { outputs, wakeAt: this.#life?.clock.wakeAt };
  }

  /** Kills the node's real program, if it has one. */
  endProgram(): void {
    this.#process?.kill();
    this.#process = undefined;
  }

  snapshot(): NodeSnapshot {
    const life = this.#life;
    return { powered: !!life, machines: life?.machines.states ?? [], view: this.#view() };
  }

  /** Only onlookers ask, so a view that throws must not end the run. */
  #view(): JsonObject {
    try {
      return takeObject(this.#life?.program.view?.() ?? {}, "a view");
    } catch (cause) {
      return { error: `the view crashed: ${describeThrow(cause, this.#spec.module)}` };
    }
  }

  #output(output: NodeOutput): void {
    if (this.#outputs) this.#outputs.push(output);
    else this.#strayCall ??= new Error("it acted between steps, as from a promise, a real timer or its view");
  }

  #handle(life: Life, t: Ns, input: NodeInput): void {
    life.clock.moveTo(t);
    if (input.type === "port") life.ports[input.port]?.signal(input.signal);
    else if (input.type === "wake") life.clock.fireDueTimers();
    else if (input.type === "peer") refusePromise(life.peer.onBytes?.(input.bytes), "onBytes");
    else if (input.type === "command") this.#command(life.program, input);
    else if (input.type === "hardware") adjust(life, input.hardware);
  }

  #command(program: NodeProgram, { id, name, args }: Input<"command">): void {
    const spec = required(this.#spec.type.commands[name], `command ${name}`);
    const settle = (outcome: CommandOutcome) => this.#output({ type: "result", id, outcome });
    const handler = required(program?.commands?.[name], `the handler of command ${name}`);
    const returned = handler(spec.args.parse(takeJson(args, "arguments")), {
      ok: (value) => settle({ ok: true, value: takeJson(value, "a result") }),
      fail: (error) => settle({ ok: false, error: messageOf(error) }),
    });
    refusePromise(returned, "the handler of command ", name);
  }

  #boot(t: Ns, input: Input<"power-on">): Life {
    const { name, type, settings, options, exec } = this.#spec;
    const clock = new NodeClock(t);
    const disk = new Disk(input.files, (write) => this.#output({ type: "disk", write }));
    const machines = new Machines(clock, this.#inspect);
    const ports = this.#spec.ports.map(
      (spec, port) =>
        new HostedPort(
          spec,
          () => this.#sense >> (2 * port),
          (request) => this.#output({ type: "port", port, request }),
        ),
    );
    const peer: Peer = {
      connected: false,
      write: (bytes) => this.#output({ type: "peer", bytes: takeBytes(bytes, "what a peer is sent") }),
    };
    adjust({ clock, disk, peer }, input.hardware);
    const attachment = this.#spec.peer ?? exec;
    const bridged = ports.find((port) => port.name === attachment?.port);
    const own = ports.map((port) => (port === bridged && !type.adapterPort ? deadPort(port) : port));
    const env: NodeEnv<Record<string, unknown>> = {
      name,
      settings: copySettings(settings),
      options: copySettings(options),
      disk,
      ports: [...own],
      peer: attachment && !bridged ? peer : undefined,
      random: new Random(input.seed, "node", name, input.epoch, input.life),
      port: (portName) => portNamed(portName, own),
      now: () => clock.now,
      after: (delayNs, action) => {
        assert(typeof action === "function", "a timer needs a delay and then a function");
        return clock.after(delayNs, () => refusePromise(action(), "a timer's action"));
      },
      note: (what, details = {}) => this.#note(what, details),
      print: (text) => this.#note("terminal", { text }),
      start: (machine, machineInput, label) => machines.start(machine, machineInput, label),
    };
    const replaced = bridged !== undefined && ports.length === 1 && !type.adapterPort;
    const program = replaced ? replacedProgram(type) : bootProgram(type, env);
    if (bridged && !exec) bridge(bridged, peer);
    const line = exec && (bridged ? lineOfPort(bridged) : lineOfPeer(peer, type.takesPeer?.bytesPerSecond ?? 1, env));
    const adapter = exec && line && this.#startProgram(exec, line, env, input);
    return { clock, disk, machines, ports, peer, program, adapter };
  }

  #startProgram(spec: ProgramSpec, line: SerialLine, env: NodeEnv, input: Input<"power-on">): SerialAdapter {
    const seed = new Random(input.seed, "program", env.name, input.epoch, input.life).int(0, 2 ** 32 - 1);
    const process = this.#launch({ node: env.name, spec, line: line.settings, seed });
    this.#process = process;
    const journal = (turn: ProgramTurn) => this.#output({ type: "program", turn });
    return new SerialAdapter({
      env,
      line,
      process,
      latencyNs: spec.latency,
      unplugged: !!input.hardware.unplugged,
      journal,
    });
  }

  #note(what: string, details: JsonObject): void {
    this.#output({ type: "note", what: takeText(what, "a note's name"), details: takeDetails(details) });
  }
}

function refuseToLaunch({ node }: ProgramLaunch): never {
  throw new ProgramRefusal(`node ${node} runs a real program, and only a scenario file that you name may start one`);
}

function adjust(
  { clock, disk, peer, adapter }: Pick<Life, "clock" | "disk" | "peer" | "adapter">,
  hardware: Hardware,
): void {
  const { driftPpm, diskFailing, peerConnected = false } = hardware;
  clock.drift(driftPpm);
  disk.failing = diskFailing;
  adapter?.setUnplugged(!!hardware.unplugged);
  if (peer.connected === peerConnected) return;
  peer.connected = peerConnected;
  refusePromise(peer.onConnection?.(peerConnected), "onConnection");
}

function portNamed(name: string, ports: readonly Port[]): Port {
  const port = ports.find((each) => each.name === name);
  if (port) return port;
  throw new Error(`unknown port "${name}"; this node has ${ports.map((each) => each.name).join(", ") || "none"}`);
}

function bootProgram(type: NodeType, env: NodeEnv<Record<string, unknown>>): NodeProgram {
  const program = type.boot(env);
  refusePromise(program, "boot");
  return program;
}

function replacedProgram({ commands }: NodeType): NodeProgram {
  const refuse = (_: unknown, reply: Reply) => reply.fail("a real program is in this node's place");
  return { commands: Object.fromEntries(Object.keys(commands).map((name) => [name, refuse])) };
}

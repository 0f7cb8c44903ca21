import { assert, required } from "./assert.ts";
import { copySettings, refusePromise, takeBytes, takeDetails, takeJson, takeObject, takeText } from "./boundary.ts";
import { Crash, crashMessage, describeThrow } from "./crash.ts";
import { Disk } from "./disk.ts";
import { messageOf, ProgramRefusal, UnreachableError } from "./errors.ts";
import { GuestLog, type GuestState } from "./guest-log.ts";
import type { JsonObject } from "./json.ts";
import { type Inspector, type MachineState, Machines } from "./machines.ts";
import type { NodeBehaviour, NodeEnv, NodeType, Reply } from "./node.ts";
import { NodeClock } from "./node-clock.ts";
import type { Occupant } from "./occupant.ts";
import { deadPort, type Peer } from "./peer.ts";
import { HostedPort, type Port, type PortSpec } from "./port.ts";
import { Random } from "./random.ts";
import type { SerialAdapter } from "./serial-adapter.ts";
import {
  type CommandOutcome,
  type Hardware,
  type NodeInput,
  type NodeOutput,
  type Step,
  type StepReply,
  unpackSense,
} from "./step.ts";
import type { Ns } from "./time.ts";
import { watchdog, watched } from "./watched.ts";

export interface NodeSpec {
  readonly name: string;
  readonly type: NodeType;
  readonly settings: Record<string, unknown>;
  readonly options: unknown;
  readonly ports: readonly PortSpec[];
  /** The user's file that defines the network. */
  readonly module?: string | undefined;
}

/** What observers may see of a node. It is outside the trace and its digest. */
export interface NodeSnapshot {
  readonly powered: boolean;
  readonly machines: readonly MachineState[];
  readonly view: JsonObject;
  /** The state of its program or firmware, if it has either. */
  readonly guest?: GuestState | undefined;
}

const sharesPort = ({ adapterPort, firmware }: NodeType) => adapterPort !== undefined || firmware !== undefined;

/** Whether a program that takes this port leaves the node's own code nothing to do. */
export const isReplacedAt = ({ type, ports }: NodeSpec, port: string | undefined) =>
  ports.length === 1 && ports[0]?.name === port && !sharesPort(type);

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
  readonly behaviour: NodeBehaviour;
}

type Input<Type> = Extract<NodeInput, { type: Type }>;

/** Turns steps into calls on one node's behaviour and its occupant, and their calls into outputs. */
export class NodeHost {
  readonly #spec: NodeSpec;
  readonly #inspect: Inspector | undefined;
  readonly #occupant: Occupant | undefined;
  readonly #log: GuestLog | undefined;
  #life: Life | undefined;
  /** The outputs of the step under way. Between steps there are none. */
  #outputs: NodeOutput[] | undefined;
  /** A call that came between steps, from a promise or a real timer. The next step reports it. */
  #strayCall: Error | undefined;
  #adapter: SerialAdapter | undefined;
  #sense = 0;
  #faults: Hardware["faults"];

  constructor(spec: NodeSpec, occupant?: Occupant, inspect?: Inspector) {
    this.#spec = spec;
    this.#inspect = inspect;
    this.#occupant = occupant;
    this.#log = occupant && new GuestLog(occupant.kind);
  }

  step(step: Step): StepReply {
    const { t, sense, input } = step;
    const outputs: NodeOutput[] = [];
    this.#outputs = outputs;
    this.#sense = sense;
    // A real program's turn has a limit of its own, which a debugger lifts.
    const watching = this.#occupant?.kind === "program" ? undefined : watchdog;
    watching?.enter(`node ${this.#spec.name}`);
    try {
      const strayCall = this.#strayCall;
      this.#strayCall = undefined;
      if (strayCall) throw strayCall;
      if (input.type === "power-on" || input.type === "hardware") this.#faults = input.hardware.faults;
      if (input.type === "power-off") this.#failPower(t, outputs);
      if (input.type === "power-on" || input.type === "power-off") this.killGuest();
      if (input.type === "power-on") this.#life = this.#boot(t, input);
      else if (input.type === "power-off") this.#life = undefined;
      else this.#handle(required(this.#life, "power"), t, input);
      this.#life?.machines.throwIfFailed();
    } catch (cause) {
      this.killGuest();
      if (cause instanceof ProgramRefusal || cause instanceof UnreachableError) throw cause;
      const { name, module } = this.#spec;
      throw new NodeCrash(crashMessage(`node ${name}`, t, cause, module), module !== undefined, cause);
    } finally {
      this.#outputs = undefined;
      watching?.leave();
    }
    this.#log?.see(step, outputs);
    return { outputs, wakeAt: this.#life?.clock.wakeAt };
  }

  killGuest(): void {
    const adapter = this.#adapter;
    this.#adapter = undefined;
    adapter?.kill();
  }

  snapshot(): NodeSnapshot {
    const life = this.#life;
    const guest = this.#log && { guest: this.#log.state };
    return { powered: !!life, machines: life?.machines.states ?? [], view: this.#view(), ...guest };
  }

  /** A view is only for display, so one that throws must not end the run. */
  #view(): JsonObject {
    try {
      return takeObject(watched(`node ${this.#spec.name}`, () => this.#life?.behaviour.view?.()) ?? {}, "a view");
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
    else if (input.type === "command") this.#command(life.behaviour, input);
    else if (input.type === "hardware") adjust(life, input.hardware, this.#adapter);
    else if (input.type === "sync") this.#adapter?.syncDisk();
    else if (input.type === "stop") this.#stopGuest();
  }

  #failPower(t: Ns, outputs: NodeOutput[]): void {
    this.#life?.clock.moveTo(t);
    refusePromise(this.#life?.behaviour?.onPowerFail?.(), "onPowerFail");
    assert(
      outputs.every(({ type }) => type === "disk" || type === "note"),
      "onPowerFail may only write to the disk and make notes",
    );
    this.#adapter?.syncDisk();
  }

  #takeFault(name: string): JsonObject | undefined {
    if (!this.#faults || !Object.hasOwn(this.#faults, name)) return undefined;
    if (!this.#outputs?.some((output) => output.type === "fault" && output.name === name))
      this.#output({ type: "fault", name });
    return copySettings(this.#faults[name]);
  }

  #stopGuest(): void {
    this.#adapter?.stop();
    this.#adapter?.syncDisk();
    this.killGuest();
  }

  #command(behaviour: NodeBehaviour, { id, name, args }: Input<"command">): void {
    const spec = required(this.#spec.type.commands[name], `command ${name}`);
    const settle = (outcome: CommandOutcome) => this.#output({ type: "result", id, outcome });
    const handler = required(behaviour?.commands?.[name], `the handler of command ${name}`);
    const returned = handler(spec.args.parse(takeJson(args, "arguments")), {
      ok: (value) => settle({ ok: true, value: takeJson(value, "a result") }),
      fail: (error) => settle({ ok: false, error: messageOf(error) }),
    });
    refusePromise(returned, "the handler of command ", name);
    this.#adapter?.nodeChanged();
  }

  #boot(t: Ns, input: Input<"power-on">): Life {
    const { name, type, settings, options } = this.#spec;
    const clock = new NodeClock(t);
    const disk = new Disk(input.files, (write) => this.#output({ type: "disk", write }));
    const machines = new Machines(clock, this.#inspect);
    const ports = this.#spec.ports.map(
      (spec, port) =>
        new HostedPort(
          spec,
          () => unpackSense(this.#sense, port),
          (request) => this.#output({ type: "port", port, request }),
        ),
    );
    const peer: Peer = {
      connected: false,
      write: (bytes) => this.#output({ type: "peer", bytes: takeBytes(bytes, "what a peer is sent") }),
    };
    adjust({ clock, disk, peer }, input.hardware);
    const occupant = this.#occupant;
    const taken = ports.find((port) => port.name === occupant?.port);
    const own = ports.map((port) => (port === taken && !sharesPort(type) ? deadPort(port) : port));
    const env: NodeEnv<Record<string, unknown>> = {
      name,
      settings: copySettings(settings),
      options: copySettings(options),
      disk,
      ports: [...own],
      peer: occupant && !taken ? peer : undefined,
      random: new Random(input.seed, "node", name, input.epoch, input.life),
      port: (portName) => portNamed(portName, own),
      now: () => clock.now,
      after: (delayNs, action) => {
        assert(typeof action === "function", "a timer needs a delay and then a function");
        return clock.after(delayNs, () => refusePromise(action(), "a timer's action"));
      },
      note: (what, details = {}) => this.#note(what, details),
      print: (text) => this.#note("terminal", { text }),
      takeFault: (fault) => this.#takeFault(fault),
      start: (machine, machineInput, label) => machines.start(machine, machineInput, label),
    };
    const behaviour = isReplacedAt(this.#spec, occupant?.port) ? replacedBehaviour(type) : bootBehaviour(type, env);
    const output = (each: NodeOutput) => this.#output(each);
    this.#adapter = occupant?.attach({ type, env, behaviour, clock, port: taken, peer, powerOn: input, output });
    return { clock, disk, machines, ports, peer, behaviour };
  }

  #note(what: string, details: JsonObject): void {
    this.#output({ type: "note", what: takeText(what, "a note's name"), details: takeDetails(details) });
  }
}

function adjust(
  { clock, disk, peer }: Pick<Life, "clock" | "disk" | "peer">,
  hardware: Hardware,
  adapter?: SerialAdapter,
): void {
  const { driftPpm, diskFailing, peerConnected = false } = hardware;
  clock.drift(driftPpm);
  disk.failing = diskFailing;
  adapter?.adjust(hardware);
  if (peer.connected === peerConnected) return;
  peer.connected = peerConnected;
  refusePromise(peer.onConnection?.(peerConnected), "onConnection");
}

function portNamed(name: string, ports: readonly Port[]): Port {
  const port = ports.find((each) => each.name === name);
  if (port) return port;
  throw new Error(`unknown port "${name}"; this node has ${ports.map((each) => each.name).join(", ") || "none"}`);
}

function bootBehaviour(type: NodeType, env: NodeEnv<Record<string, unknown>>): NodeBehaviour {
  const behaviour = type.boot(env);
  refusePromise(behaviour, "boot");
  return behaviour;
}

function replacedBehaviour({ commands }: NodeType): NodeBehaviour {
  const refuse = (_: unknown, reply: Reply) => reply.fail("a real program is in this node's place");
  return { commands: Object.fromEntries(Object.keys(commands).map((name) => [name, refuse])) };
}

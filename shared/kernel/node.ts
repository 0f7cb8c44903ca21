/**
 * The node contract. A node's code sees only its `NodeEnv`: no socket, file, wall clock or global
 * randomness. Power-off discards everything but the disk; power-on calls `boot` afresh.
 */

import type { Actor, AnyStateMachine, InputFrom } from "xstate";
import type * as z from "zod";
import type { Disk } from "./disk.ts";
import type { Timer } from "./event-queue.ts";
import type { Guest, GuestTraits } from "./guest.ts";
import type { Json, JsonObject } from "./json.ts";
import type { Peer } from "./peer.ts";
import type { Port } from "./port.ts";
import type { Random } from "./random.ts";
import type { Ns } from "./time.ts";

/**
 * All that a node may use, from one power-on to the next power-off.
 *
 * Whatever a node gives or is given is copied at the call, so the node may change its own objects afterwards. Details,
 * results and views are copied as `JSON.stringify` would, with a `Uint8Array` as hex. A `BigInt`, a `Map`, a `Set` or a
 * cycle is refused. Each power-on gets fresh settings and options, except for any instance of a class within them.
 */
export interface NodeEnv<Settings = unknown, Options = unknown> {
  readonly name: string;
  readonly settings: Settings;
  /** The scenario's network-wide options. */
  readonly options: Options;
  /** The node's own stream, which follows the scenario's seed. */
  readonly random: Random;
  /** The node's files. Nothing else survives a power cut. */
  readonly disk: Disk;
  readonly ports: readonly Port[];
  port(name: string): Port;
  /** A real program, for a node type that `takesPeer` and a scenario that gives the node `tcp` or `exec`. */
  readonly peer?: Peer;
  /** The node's own clock, which may drift. */
  now(): Ns;
  after(delayNs: Ns, action: () => void): Timer;
  /** Puts a fact in the trace. `details` is copied as JSON, and may not use the keys `t`, `type`, `node` or `what`. */
  note(what: string, details?: JsonObject): void;
  /** Writes to the node's terminal: a `terminal` note. */
  print(text: string): void;
  /**
   * For a kind of fault whose span is `taken`: its fields as a script writes them, if one is in force on this node. The
   * node must then act it out, since each step that is given one uses up one of its `count`.
   */
  takeFault(name: string): JsonObject | undefined;
  /**
   * Starts a machine on the node's clock, so its delays are in nanoseconds. `label` tells
   * instances of one machine apart in the node's snapshot.
   */
  start<M extends AnyStateMachine>(machine: M, input: InputFrom<M>, label?: string): Actor<M>;
}

/** Settles one command, now or in a later step. Only the first call counts. A value is copied as JSON. */
export interface Reply {
  ok(value?: Json): void;
  fail(error: string): void;
}

export interface CommandSpec {
  readonly summary: string;
  readonly args: z.ZodObject;
}

/** A node type's commands, by name. */
export type CommandSpecs = Readonly<Record<string, CommandSpec>>;

/** A handler for each command, which is given its arguments once they have been read. */
export type CommandHandlers<Commands extends CommandSpecs> = {
  [Name in keyof Commands]: (args: z.output<Commands[Name]["args"]>, reply: Reply) => void;
};

/** A node's own code, between power-on and power-off. */
export interface NodeBehaviour<Commands extends CommandSpecs = CommandSpecs> {
  readonly commands: CommandHandlers<Commands>;
  /** What the node's instrument panel shows. Must change nothing. If it throws, the view holds only `error`. */
  view?(): JsonObject;
  /** A power-fail interrupt, in which the node may still write to its disk. A process that is killed gets none. */
  onPowerFail?(): void;
  /** @internal The chip that runs the user's code, where the node's type has `firmware`. */
  readonly chip?: Guest;
}

/** A kind of node, which a scenario names as `type`. */
export interface NodeType<
  Settings extends z.ZodObject = z.ZodObject,
  Commands extends CommandSpecs = CommandSpecs,
  Options = unknown,
> {
  readonly summary: string;
  /** Build it from the package's `fields`, so that the settings can be written back to a scenario file. */
  readonly settings: Settings;
  readonly commands: Commands;
  /** Every machine that the node may start, for diagrams and coverage. */
  readonly machines: readonly AnyStateMachine[];
  /** The node's terminal: each typed line goes to `command` as `{ line }`, and it answers by `print`. */
  readonly console?: { readonly title: string; readonly command: string; readonly hint: string };
  /** The node talks to a real program through `env.peer`, taking this many of its bytes a second. */
  readonly takesPeer?: { readonly bytesPerSecond: number };
  /**
   * The node is a bare serial adapter: a real program may take this port under any framing, while the node's `boot` and
   * commands go on working. The network's other node types then refuse a program on that port.
   */
  readonly adapterPort?: string;
  /** @internal The node is a microcontroller, and the user's firmware is its guest. Only shipped types may have this. */
  firmware?(settings: z.output<Settings>): GuestTraits;
  /** False if its own code never touches the disk, so that a `disk-error` on it is warned of. */
  usesDisk?(settings: z.output<Settings>): boolean;
  /** Throws an `InputError` for a command's arguments that cannot suit a node with these settings. */
  validateCommand?(command: string, args: Record<string, unknown>, settings: z.output<Settings>): void;
  /** What the disk holds before the first power-on. */
  files?(settings: z.output<Settings>): Readonly<Record<string, Uint8Array>>;
  /** Runs at each power-on. Keep all of the node's state inside it. A handler that returns a promise is refused. */
  boot(env: NodeEnv<z.output<Settings>, Options>): NodeBehaviour<Commands>;
}

/** A node type that can share a list with others, and whose commands the compiler still knows. */
export interface DefinedNode<Commands extends CommandSpecs> extends NodeType {
  readonly commands: Commands;
}

/** Checks a node type against its own schemas. */
export function defineNode<Settings extends z.ZodObject, Commands extends CommandSpecs, Options>(
  type: NodeType<Settings, Commands, Options>,
): DefinedNode<Commands> {
  return type as unknown as DefinedNode<Commands>;
}

/** Everything that the runner, the CLI, chaos and the dashboard know about a network. */
import * as z from "zod";
import type { JsonObject } from "../kernel/json.ts";
import type { CommandSpecs, DefinedNode, NodeType } from "../kernel/node.ts";
import type { Random } from "../kernel/random.ts";
import { MINUTE, type Ns } from "../kernel/time.ts";
import type { FrameEvent, FrameMarks, TraceEvent } from "../kernel/trace.ts";
import type { MediumSpec } from "../media/spec.ts";
import type { Assembler, WholeFrame } from "./assembly.ts";
import type { FaultDeclaration } from "./fault.ts";
import type { Instrument } from "./instrument.ts";
import type { MediumSettings } from "./medium-settings.ts";

/** A node of a scenario, with its settings read. */
export interface PlannedNode<Settings = Record<string, unknown>> {
  readonly name: string;
  readonly type: string;
  readonly settings: Settings;
  /** A real program stands at this node. Set once the scenario has been wired. */
  readonly program?: boolean;
}

/** A scenario's nodes and options, with defaults filled in. */
export interface Plan<Options = unknown> {
  readonly options: Options;
  readonly nodes: readonly PlannedNode[];
  /** What the scenario says of one medium. The loader lays it over what `media` returns. */
  mediumSettings(name: string): MediumSettings;
}

/** The nodes of one type, with their settings typed by that type's schema. */
export function nodesOfType<Settings>(plan: Pick<Plan, "nodes">, type: string): PlannedNode<Settings>[] {
  return plan.nodes.filter((node) => node.type === type) as PlannedNode<Settings>[];
}

/** A scenario's nodes and options, with the media that join them. */
export interface RunContext<Options = unknown> extends Plan<Options> {
  readonly media: Readonly<Record<string, MediumSpec>>;
}

/** What a check is given at the start of a run. */
export interface CheckContext<Options = unknown> extends RunContext<Options> {
  /** Above zero after a restart: every node has just powered on, and disks hold earlier work. */
  readonly startNs: Ns;
  now(): Ns;
  /** For deadlines. Runs after everything else at that instant, and not at all past the end. */
  after(delayNs: Ns, action: () => void): { cancel(): void };
  disk(node: string): ReadonlyMap<string, Uint8Array>;
  /** Name a `weakness` only when the trace shows its very cause; that makes the violation `known`. */
  report(message: string, weakness?: string): void;
  /** Says that the check has just applied its rule to one of the things that it `judges`, whatever the outcome. */
  judged(): void;
  /** Under a protocol of `rs485`: whether a fault, or what follows from one, explains what nodes do at present. */
  disturbed(): boolean;
}

/** Follows a run. It gets whole frames if its network has an `assembler`, each before the event that ended it. */
export interface Reader<Frame = WholeFrame> {
  /** Within a run, a frame event comes to a check with its `marks`. */
  event?(event: TraceEvent, marks?: FrameMarks): void;
  frame?(frame: Frame): void;
}

/** Reads the trace. Its memory must not grow with the age of a run. */
export interface Check<Options = unknown> {
  readonly name: string;
  readonly summary: string;
  /** What it applies its rule to, such as "a delivered block". Every verdict counts its calls of `judged`. */
  readonly judges?: string;
  /** It reads frames and faults but no node's notes, so it still runs where a real program stands in for a node. */
  readonly wireOnly?: boolean;
  /** Why it does not apply under these options, if it does not. */
  skipped?(options: Options): string | undefined;
  /** Called at the start of each run. The result's `finish` is called at the end. */
  start(context: CheckContext<Options>): Reader & { finish?(): void };
}

/** By name. A mean, share, extreme or percentile of nothing is `null`. */
export type MetricValues = Readonly<Record<string, number | null>>;

/** Reads the trace too, and may be started in the middle of one. */
export interface Metrics<Options = unknown> {
  /**
   * Each metric's name, and what it measures. A name that ends in `Ns`, `Us`, `Ms`, `Seconds`, `Minutes`, `Hours`, `Hz`
   * or `Percent` is shown with that unit, and one that begins like `p95` is shown as a percentile.
   */
  readonly summaries: Readonly<Record<string, string>>;
  start(context: RunContext<Options>): Reader & {
    /** A value that is not finite, as from a division by zero, is taken for `null`. */
    read(elapsedNs: Ns): MetricValues;
  };
}

/** One field of a decoded frame. `offset` and `length` count bytes. */
export interface DecodedField {
  readonly name: string;
  readonly offset: number;
  readonly length: number;
  readonly value: string;
}

/** A frame, explained for `decode` and the dashboard. */
export interface DecodedFrame {
  /** One line, such as `WRITE 161, 342 characters`. */
  readonly summary: string;
  readonly fields: readonly DecodedField[];
  /** What is wrong with the frame, if anything. */
  readonly problems: readonly string[];
}

/** What a decoder is told besides a frame's bytes. */
export interface DecodeContext<Options = unknown> {
  readonly medium?: string;
  readonly options: Options;
  /** The scenario's, if there is one. */
  readonly nodes?: readonly PlannedNode[];
  /** The frame that this one answers, if that is known. */
  readonly request?: Uint8Array;
}

/** How a medium's frames are written as packets, for Wireshark. */
export interface Capture {
  readonly linkType: number;
  /** How many bytes at the end of a frame are left out. */
  readonly trailerBytes?: number;
  /** What the link type wants in front of a frame. It is called for each frame in order. */
  header?(frame: FrameEvent): Uint8Array;
  /** With an `assembler`: a frame's packet, where that is not just its bytes. */
  packet?(frame: WholeFrame): Uint8Array;
  /** With an `assembler`: what to add to the packet's comment. */
  remark?(frame: WholeFrame): string;
}

/** What a workload or a probe is made from. */
export interface ExerciseContext<Options = unknown> extends RunContext<Options> {
  readonly random: Random;
  /** Entries belong from here to `toNs`. */
  readonly fromNs: Ns;
  readonly toNs: Ns;
}

/** How a chaos campaign keeps a network busy. Entries are written as in a scenario's script. */
export interface Exercise<Options = unknown> {
  /** How long workload and faults go on. */
  readonly stormNs: Ns;
  /** How long the network may take to recover, and then to answer the probe. */
  readonly settleNs: Ns;
  /** How long every tenth seed settles: past the most distant deadline of a check. By default ten times `settleNs`. */
  readonly soakNs?: Ns;
  workload(context: ExerciseContext<Options>): JsonObject[];
  /** Commands with an `expect`, which a healed network must meet. */
  probe(context: ExerciseContext<Options>): JsonObject[];
}

/** A figure from the historical source, and how to measure ours. */
export interface Figure {
  readonly what: string;
  readonly unit: string;
  /** As the source puts it. */
  readonly source: string;
  /** The range that agrees with the source. */
  readonly agrees: readonly [number, number];
  /**
   * Only a `predicted` figure puts the model to the test. A setting was fitted to a `calibrated` one, and a `constant`
   * is written into the code. `arithmetic` is our own sum from the source's constants, and a `requirement` is an aim.
   */
  readonly basis: "predicted" | "calibrated" | "constant" | "arithmetic" | "requirement";
  /** Where ours does not agree: why, and the range that it does lie in. */
  readonly disagreement?: { readonly reason: string; readonly ours: readonly [number, number] };
  /** A scenario as it would be written in a file. */
  readonly scenario: JsonObject;
  measure(trace: readonly TraceEvent[], metrics: MetricValues): number;
}

/** Node types, their wiring, and the checks that judge a run. `defineNetwork` makes one. */
export interface Network<OptionsSchema extends z.ZodObject = z.ZodObject> {
  readonly name: string;
  readonly title: string;
  /** One sentence on what it was. */
  readonly summary: string;
  /** The length of a run whose scenario gives no `duration`. By default a minute. */
  readonly defaultDurationNs: Ns;
  /** The scenario's `options`: choices that hold for the whole network. */
  readonly options: OptionsSchema;
  /**
   * The network that these options choose, if it is another than this one: an option may change the node types, the
   * checks and the other options. They are given as written, before they are checked.
   */
  variant?(options: Readonly<Record<string, unknown>>): Network | undefined;
  readonly nodeTypes: Readonly<Record<string, NodeType>>;
  /** The nodes of a scenario that lists none, as they would be written in one. */
  standardNodes(options: z.output<OptionsSchema>): Readonly<Record<string, JsonObject>>;
  /** Wires the nodes together. Throws a `FieldProblem` if they cannot make a network. */
  media(plan: Plan<z.output<OptionsSchema>>): Readonly<Record<string, MediumSpec>>;
  /** What is allowed in a scenario, but cannot work as its author meant. `check` and the verdict show these. */
  warnings?(context: RunContext<z.output<OptionsSchema>>): readonly string[];
  /** @internal Puts transmissions together into frames. Without it, each transmission is taken for one. */
  assembler?(context: RunContext<z.output<OptionsSchema>>, inRun: boolean): Assembler;
  /** Explains any bytes, however wrong, and never throws. */
  decode(bytes: Uint8Array, context: DecodeContext<z.output<OptionsSchema>>): DecodedFrame;
  /** How a medium's frames go into a packet capture. By default whole, as link type 162 (USER 15). */
  capture?(medium: string, context: RunContext<z.output<OptionsSchema>>): Capture;
  readonly checks: readonly Check<z.output<OptionsSchema>>[];
  /** These follow a run as checks do, but what they report is only a warning. */
  readonly advisories?: readonly Pick<Check<z.output<OptionsSchema>>, "name" | "start">[];
  /** The historical protocol's weaknesses by name, each with its cause. */
  readonly weaknesses: Readonly<Record<string, string>>;
  readonly metrics: Metrics<z.output<OptionsSchema>>;
  /** Its own kinds of fault, besides those of every network. */
  readonly faults?: readonly FaultDeclaration[];
  /** How soon after a frame another node may answer, if the protocol says. A guest's driver must be off by then. */
  answerGapNs?(medium: string, context: RunContext<z.output<OptionsSchema>>): Ns | undefined;
  /** The workload and the probe of a campaign. */
  readonly exercise?: Exercise<z.output<OptionsSchema>>;
  readonly figures?: readonly Figure[];
  /** Its panels on the dashboard. */
  readonly instrument?: Instrument;
}

type Optional = "title" | "summary" | "defaultDurationNs" | "options" | "decode" | "checks" | "weaknesses" | "metrics";

/** What `defineNetwork` takes. */
export type NetworkDefinition<OptionsSchema extends z.ZodObject> = Omit<Network<OptionsSchema>, Optional> &
  Partial<Pick<Network<OptionsSchema>, Optional>>;

/** A network that can share a list with others, and whose commands the compiler still knows. */
export interface DefinedNetwork<Commands extends CommandSpecs> extends Network {
  readonly nodeTypes: Readonly<Record<string, DefinedNode<Commands>>>;
}

/** Checks a network against its own options, and fills in what is left out. */
export function defineNetwork<
  OptionsSchema extends z.ZodObject,
  Types extends Network["nodeTypes"] = Network["nodeTypes"],
>(
  network: NetworkDefinition<OptionsSchema> & { readonly nodeTypes: Types },
): DefinedNetwork<Types[keyof Types]["commands"]> {
  const defaults: Pick<Network, Optional> = {
    title: network.name,
    summary: "",
    defaultDurationNs: MINUTE,
    options: z.object({}),
    decode: (bytes) => ({ summary: `${bytes.length} bytes`, fields: [], problems: [] }),
    checks: [],
    weaknesses: {},
    metrics: { summaries: {}, start: () => ({ event() {}, read: () => ({}) }) },
  };
  return { ...defaults, ...network } as unknown as DefinedNetwork<Types[keyof Types]["commands"]>;
}

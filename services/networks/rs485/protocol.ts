/** What a protocol tells the RS-485 bus. Modbus is written through this, as a user's module is. */
import type * as z from "zod";
import { isRecord, type JsonObject } from "../../../shared/kernel/json.ts";
import type { CommandSpecs, DefinedNode, NodeType } from "../../../shared/kernel/node.ts";
import type { Ns } from "../../../shared/kernel/time.ts";
import type {
  Check,
  CheckContext,
  DecodedFrame,
  Exercise,
  MetricValues,
  PlannedNode,
  Reader,
} from "../../../shared/network/definition.ts";
import type { FaultDeclaration } from "../../../shared/network/fault.ts";
import type { Instrument } from "../../../shared/network/instrument.ts";
import type { BusContext, BusFrame, FrameRules } from "./bus-frame.ts";

/** Judges whole frames, and any other event of the trace. Unless `wireOnly` is false, it runs beside real programs. */
export interface ProtocolCheck<Content = undefined, Options = unknown> extends Omit<Check<Options>, "start"> {
  start(context: CheckContext<Options> & BusContext<Options>): Reader<BusFrame<Content>> & { finish?(): void };
}

/** Numbers read from whole frames. A stored trace has no marks of faults, so they must not depend on what is excused. */
export interface ProtocolMetrics<Content = undefined, Options = unknown> {
  /** Each metric's name, and what it measures. */
  readonly summaries: Readonly<Record<string, string>>;
  start(context: BusContext<Options>): Reader<BusFrame<Content>> & { read(elapsedNs: Ns): MetricValues };
}

/** What `defineProtocol` takes. */
export interface ProtocolDefinition<Content, OptionsSchema extends z.ZodObject, Options = z.output<OptionsSchema>> {
  /** What a scenario gives as `options.protocol`. */
  readonly name: string;
  readonly title?: string;
  readonly summary?: string;
  /** Unless the scenario sets them. By default 9,600 bit/s and 8N1. */
  readonly line?: { readonly bitRate?: number; readonly format?: string };
  /** Further `options` of a scenario. */
  readonly options?: OptionsSchema;
  /** Node types besides `uart` and `avr`. Each has one port, `bus`. */
  readonly nodeTypes?: Readonly<Record<string, NodeType>>;
  /** The nodes of a scenario that lists none, as they would be written in one. */
  standardNodes?(options: Options): Readonly<Record<string, JsonObject>>;
  /** Makes the function that is given each frame once, in order. What that returns is the frame's `content`. */
  reader?(context: BusContext<Options>): (frame: BusFrame) => Content;
  /** Where a frame begins and ends. */
  framing(context: BusContext<Options>): FrameRules<NoInfer<Content>>;
  /** Whether these bytes are one frame with a good error check, for nodes that listen with `countOthers`. */
  isWholeFrame?(bytes: Uint8Array): boolean;
  /** Whether the nodes agree again, given the untouched frames since a fault or a collision. By default after three. */
  settled?(calm: readonly BusFrame<NoInfer<Content>>[], context: BusContext<Options>): boolean;
  /**
   * Whether a frame is just what the protocol expects next. If so, a drift, a batch or an echo at its sender has done no
   * harm, and the bus stays settled. By default none is.
   */
  inTurn?(frame: BusFrame<NoInfer<Content>>): boolean;
  /**
   * For replies that mean little by themselves. Makes the function that is given each frame once, in order, and returns
   * the bytes of the request that it answers, if it is sure. A stored trace does not show what is excused.
   */
  pairing?(context: BusContext<Options>): (frame: BusFrame<NoInfer<Content>>) => Uint8Array | undefined;
  /**
   * Explains any bytes, however wrong. There are no `nodes` without a scenario, and `request` is from `pairing`. The
   * default is `decodeRaw`, which shows the frame's length and any text.
   */
  decode?(
    bytes: Uint8Array,
    context: { readonly options: Options; readonly nodes?: readonly PlannedNode[]; readonly request?: Uint8Array },
  ): DecodedFrame;
  readonly checks?: readonly ProtocolCheck<NoInfer<Content>, Options>[];
  /** Two nodes may rightly send at once, so the bus's own check `one-talker` is skipped. */
  readonly allowsCollisions?: boolean;
  /** The flaws that its design is known to have, each a name with its cause. */
  readonly weaknesses?: Readonly<Record<string, string>>;
  /** The bus adds `busLoad` to these. A `Distribution` gives percentiles in bounded memory. */
  readonly metrics?: ProtocolMetrics<NoInfer<Content>, Options>;
  /** By default a frame is a packet as it is, of link type 162 (USER 15). */
  readonly capture?: {
    readonly linkType: number;
    packet?(frame: BusFrame<NoInfer<Content>>): Uint8Array;
    /** Goes into the packet's comment. */
    remark?(frame: BusFrame<NoInfer<Content>>): string;
  };
  /** How soon after a frame another node may answer. A guest's driver must be off by then. */
  answerGapNs?(context: BusContext<Options>): Ns;
  /** What is allowed in a scenario, but cannot work as its author meant. */
  warnings?(context: BusContext<Options>): readonly string[];
  /** Kinds of fault that only this protocol has, each from `defineFault`. */
  readonly faults?: readonly FaultDeclaration[];
  /** The workload and the probe of a campaign. Without it, a campaign plays the scenario's script. */
  readonly exercise?: Exercise<Options>;
  /** Its panels on the dashboard. */
  readonly instrument?: Instrument;
}

/** A protocol for the network `rs485`. `defineProtocol` makes one. */
export interface Protocol extends ProtocolDefinition<unknown, z.ZodObject> {
  readonly kind: "protocol";
}

/** A protocol whose commands the compiler still knows. */
export interface DefinedProtocol<Commands extends CommandSpecs> extends Protocol {
  readonly nodeTypes?: Readonly<Record<string, DefinedNode<Commands>>>;
}

export const isProtocol = (given: unknown): given is Protocol => isRecord(given) && given.kind === "protocol";

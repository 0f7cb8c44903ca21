/** The contract of a fault's declaration. `shared/faults` holds the built-in ones, and what reads them. */
import type * as z from "zod";
import type { Timer } from "../kernel/event-queue.ts";
import type { JsonObject } from "../kernel/json.ts";
import type { Random } from "../kernel/random.ts";
import type { Ns } from "../kernel/time.ts";
import type { BegunFrame, EndedFrame, QueuedFrame } from "../media/interception.ts";
import type { MediumSpec } from "../media/spec.ts";

/** The fields that each kind of target adds to a fault. An `adapter` is a node's ports, and a `sender` one of them. */
export interface TargetFields {
  network: Record<never, never>;
  node: { node: string };
  medium: { medium: string };
  adapter: { node: string; medium?: string };
  sender: { medium: string; from: string; port?: string };
}

/**
 * The same for its span: it `lasts` for a time or until healed, `waits` for some frames, or is `instant`. One that is
 * `taken` is acted out by its node's own code, which calls `env.takeFault`: so many times, or for a time. Such a
 * fault's target is a node, and it has no `start` and does nothing to frames. A real program cannot take one.
 */
export interface SpanFields {
  lasts: { for?: Ns };
  waits: { count?: number };
  instant: Record<never, never>;
  taken: { count?: number; for?: Ns };
}

/** What a fault acts on. */
export type FaultTarget = keyof TargetFields;

/** How long a fault acts. */
export type FaultSpan = keyof SpanFields;

/** What a fault's declaration can know of a node. */
export interface FaultNode {
  readonly name: string;
  readonly type: string;
  readonly settings: Record<string, unknown>;
  /** A real program or firmware stands at this node: on that port, or as a guest with no port on any medium. */
  readonly program?: { readonly port?: string; readonly isGuest: boolean };
  /** It is a microcontroller that runs a user's firmware. */
  readonly hasFirmware?: boolean;
  /** False only where it is known that nothing at the node touches its disk. */
  readonly usesDisk: boolean;
}

/** The scenario that a fault is in. */
export interface FaultContext {
  readonly options: Record<string, unknown>;
  readonly nodes: readonly FaultNode[];
  readonly media: Readonly<Record<string, MediumSpec>>;
}

/** Where a campaign or the page has put a fault. `medium` and `spec` are those of one of the node's ports. */
export type FaultSite<Target extends FaultTarget = FaultTarget> = { readonly node: string } & (Target extends
  | "node"
  | "network"
  ? unknown
  : { readonly medium: string; readonly spec: MediumSpec; readonly port?: string });

/** What a campaign draws a fault's fields with. */
export interface FaultDraw<Target extends FaultTarget = FaultTarget> extends FaultContext {
  readonly random: Random;
  /** How long the storm of faults goes on. */
  readonly stormNs: Ns;
  /** Where the fault goes, which has been drawn too. */
  site(): FaultSite<Target>;
  /** A number that is as likely in each order of magnitude. */
  spread(min: number, max: number): number;
}

export interface Effects<Cause = (fault: string | { readonly name: string }, fields?: JsonObject) => void> {
  readonly random: Random;
  /**
   * Starts another fault, which the trace shows like any other: a built-in one by its name, or your own by its
   * declaration. A fault cannot cause itself. What a lasting fault causes ends with it at the latest.
   */
  readonly cause: Cause;
  /** Only for a lasting fault. Its end calls off what is still due. */
  after(delayNs: Ns, action: () => void): Timer;
  /** Puts a warning in the verdict. */
  warn(text: string): void;
}

/** A button of the page's fault bar, offered wherever a script could have the fault. */
export interface FaultButton<Target extends FaultTarget, Written> {
  readonly label: string;
  /** A medium's fault is offered on the medium, unless this puts it on each of its nodes. */
  readonly on?: "node";
  fields?(site: FaultSite<Target>): Written;
}

/** zod gives an object with no fields every key, which would let a wrong one compile. */
export type UnlessEmpty<Fields extends z.ZodObject, Values> = keyof Fields["shape"] extends never ? unknown : Values;

/** A fault's fields once they have been read, with those of its target and its span. */
export type FaultValues<
  Target extends FaultTarget,
  Span extends FaultSpan,
  Fields extends z.ZodObject,
> = TargetFields[Target] & UnlessEmpty<Fields, z.output<Fields>> & SpanFields[Span];

/** A fault's fields as a campaign or a button gives them, written as in a script. */
export type DrawnFault<Target extends FaultTarget, Fields extends z.ZodObject> = UnlessEmpty<Fields, z.input<Fields>> &
  Partial<TargetFields[Target]> & { count?: number; for?: string };

/** All that is known of one kind of fault. `defineFault` makes one. */
export interface FaultDeclaration<
  Target extends FaultTarget = FaultTarget,
  Span extends FaultSpan = FaultSpan,
  Fields extends z.ZodObject = z.ZodObject,
  Given = Effects,
> {
  /** What scripts call it. A name that the network already has is refused. */
  readonly name: string;
  readonly summary: string;
  readonly target: Target;
  readonly span: Span;
  /** Besides those of its target and its span. */
  readonly fields?: Fields;
  /** Those of its own fields that name a node. */
  readonly nodeFields?: readonly (keyof Fields["shape"] & string)[];
  /** It has a meaning only on nodes of these types. */
  readonly nodeTypes?: readonly string[];
  /** It has a meaning only on the media that fit. `what` says which, as in "a bus". */
  readonly needs?: { readonly what: string; fits(spec: MediumSpec): boolean };
  /** Campaigns and the page's buttons keep to these media. */
  usualOn?(spec: MediumSpec): boolean;
  /** Refuses what the fields' own kinds cannot. */
  validate?(
    fault: FaultValues<Target, Span, Fields>,
    context: FaultContext & { refuse(field: keyof FaultValues<Target, Span, Fields> & string, reason: string): never },
  ): void;
  /** A warning, if it can be known beforehand that the fault will have no effect. */
  noEffect?(fault: FaultValues<Target, Span, Fields>, context: FaultContext): string | undefined;
  /** What it does as it begins. For a lasting fault, this is called again after a restart of the wire service. */
  start?(fault: FaultValues<Target, Span, Fields>, effects: Given, context: FaultContext): void;
  /** What it does to each frame of its target. A waiting fault gives `false` to let one pass uncounted. */
  queued?(frame: QueuedFrame, fault: FaultValues<Target, Span, Fields>, effects: Given): unknown;
  began?(frame: BegunFrame, fault: FaultValues<Target, Span, Fields>, effects: Given): unknown;
  ended?(frame: EndedFrame, fault: FaultValues<Target, Span, Fields>, effects: Given): unknown;
  /**
   * Its own fields for a campaign, written as in a script. Without it, the fault is drawn if all of them have defaults.
   * `false` keeps the fault out of campaigns.
   */
  readonly draw?: false | ((storm: FaultDraw<Target>) => DrawnFault<Target, Fields>);
  /** By default one, with the fault's name, if all of its own fields have defaults. */
  readonly buttons?: readonly FaultButton<Target, DrawnFault<Target, Fields>>[];
}

/** A built-in fault is declared as a user's is, and may besides reach the media and the nodes' hardware. */
import type * as z from "zod";
import type { Heal } from "../media/impairments.ts";
import type { Medium } from "../media/medium.ts";
import type { Tap } from "../media/tap.ts";
import type { FaultDeclaration, FaultSpan, FaultTarget, TargetFields, UnlessEmpty } from "../network/fault.ts";

export interface NodeHardware {
  cutPower(): Heal;
  drift(ppm: number): Heal;
  failDisk(): Heal;
  /** Takes a real program's device away. */
  unplug(): Heal;
}

export interface Hardware {
  /** The taps of an `adapter` or a `sender`. */
  readonly taps: readonly { readonly medium: Medium; readonly tap: Tap }[];
  /** Whether a real program's device is part of that adapter. */
  readonly hasDevice: boolean;
  node(name: string): NodeHardware;
  medium(name: string): Medium;
  tap(medium: string, node: string, port?: string): Tap;
  /** Ends the faults on a node or a medium, or all of them, and gives how many there were. */
  heal(node?: string, medium?: string): number;
  /** Whether any other fault has come before this one. */
  readonly hasHadFaults: boolean;
  warn(text: string): void;
}

export interface BuiltInFault<
  Target extends FaultTarget = FaultTarget,
  Span extends FaultSpan = FaultSpan,
  Fields extends z.ZodObject = z.ZodObject,
> extends FaultDeclaration<Target, Span, Fields> {
  /** It also acts on a guest's device where that is on no medium. */
  readonly takesBareDevice?: true;
  /** Why it has no meaning for a microcontroller, whose UART is on its own chip. */
  readonly notOnFirmware?: string;
  /** Gives what undoes it. */
  apply?(fault: TargetFields[Target] & UnlessEmpty<Fields, z.output<Fields>>, hardware: Hardware): readonly Heal[];
}

/** The fields of a fault that has none of its own. */
export type NoFields = z.ZodObject<Record<never, never>>;

/** A declaration that has been checked against its own fields, and can share a list with others. */
export interface DefinedFault<Target extends FaultTarget, Span extends FaultSpan, Fields extends z.ZodObject>
  extends FaultDeclaration {
  readonly target: Target;
  readonly span: Span;
  readonly fields?: Fields;
}

export function defineBuiltIn<
  Name extends string,
  Target extends FaultTarget,
  Span extends FaultSpan,
  Fields extends z.ZodObject = NoFields,
>(fault: BuiltInFault<Target, Span, Fields> & { readonly name: Name }) {
  return fault as unknown as DefinedFault<Target, Span, Fields> & { readonly name: Name };
}

/** The types with which a user declares a fault, and starts one from code. */
import type * as z from "zod";
import type { AsWritten, Untyped } from "../fields/written.ts";
import type { JsonObject } from "../kernel/json.ts";
import type {
  Effects,
  FaultDeclaration,
  FaultSpan,
  FaultTarget,
  SpanFields,
  TargetFields,
  UnlessEmpty,
} from "../network/fault.ts";
import type { DefinedFault, NoFields } from "./built-in.ts";
import type { BUILT_IN_FAULTS } from "./kinds/index.ts";

type BuiltIn = (typeof BUILT_IN_FAULTS)[number];

/** The name of a fault that every network has. */
export type FaultKind = BuiltIn["name"];

/** A declaration is given `for` in nanoseconds, and a script writes it with a unit. */
type WrittenSpan<Fields> = { [Key in keyof Fields]: Key extends "for" ? string : Fields[Key] };

/** `medium` may be left out where only one can be meant. */
type WrittenTarget<Fields> = Omit<Fields, "medium"> & Partial<Pick<Fields, keyof Fields & "medium">>;

type FieldsOf<Declaration> =
  Declaration extends DefinedFault<infer Target, infer Span, infer Fields>
    ? AsWritten<
        WrittenTarget<TargetFields[Target]> & UnlessEmpty<Fields, z.input<Fields>> & WrittenSpan<SpanFields[Span]>
      >
    : never;

/** A fault's fields as a script has them, by a built-in kind's name or by a declaration. */
export type FaultFields<Kind extends FaultKind | FaultDeclaration> = FieldsOf<
  Kind extends FaultKind ? Extract<BuiltIn, { name: Kind }> : Kind
>;

interface Cause {
  <Kind extends FaultKind | FaultDeclaration>(fault: Kind, fields?: FaultFields<Kind>): void;
  <Fields extends JsonObject>(fault: FaultKind | FaultDeclaration, fields: Untyped<Fields>): void;
}

/** What a fault can do besides acting on a frame. */
export type FaultEffects = Effects<Cause>;

/** Checks a fault's declaration against its own fields. A network lists the result in its `faults`. */
export function defineFault<Target extends FaultTarget, Span extends FaultSpan, Fields extends z.ZodObject = NoFields>(
  fault: FaultDeclaration<Target, Span, Fields, FaultEffects>,
): DefinedFault<Target, Span, Fields> {
  return fault as unknown as DefinedFault<Target, Span, Fields>;
}

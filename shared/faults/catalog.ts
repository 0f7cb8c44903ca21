/** The kinds of fault that a network has: the built-in ones, and then its own. */
import { name as nameField } from "../fields/fields.ts";
import { suggest } from "../fields/problem.ts";
import { InputError } from "../kernel/errors.ts";
import { isRecord } from "../kernel/json.ts";
import type { FaultEvent } from "../kernel/trace.ts";
import type { Network } from "../network/definition.ts";
import type { FaultDeclaration } from "../network/fault.ts";
import { actsOnFrames, FRAME_HOOKS, type Kind, kindOf, SPAN_FIELDS, TARGET_FIELDS } from "./kind.ts";
import { BUILT_IN_FAULTS } from "./kinds/index.ts";
import { RESTART } from "./restart.ts";

export const BUILT_IN_KINDS: readonly Kind[] = BUILT_IN_FAULTS.map((declaration) => kindOf(declaration, true));

const BUILT_IN_BY_NAME = new Map(BUILT_IN_KINDS.map((kind) => [kind.name, kind]));

export const builtInKind = (name: string) => BUILT_IN_BY_NAME.get(name);

/** Whether the trace will show the end of the fault that this event starts. */
export const hasEnd = ({ fault }: FaultEvent) => builtInKind(fault)?.hasEnd ?? fault !== RESTART;

const isFunction = (value: unknown) => typeof value === "function";
const isListOf = (isItem: (item: unknown) => boolean) => (value: unknown) =>
  Array.isArray(value) && value.every(isItem);
const isText = (value: unknown) => typeof value === "string";

type Rule = readonly [what: string, holds: (value: unknown) => boolean];

const oneOf = (choices: object): Rule => [
  `one of ${Object.keys(choices).join(", ")}`,
  (value) => Object.hasOwn(choices, String(value)),
];
const FUNCTION: Rule = ["a function", isFunction];
const NAMES: Rule = ["a list of names", isListOf(isText)];

/** A module in JavaScript has had no compiler to check these. */
const RULES: Readonly<Record<keyof FaultDeclaration, Rule>> = {
  name: ['small letters, digits, "-" and "_"', (value) => nameField().safeParse(value).data === value],
  summary: ["text", isText],
  target: oneOf(TARGET_FIELDS),
  span: oneOf(SPAN_FIELDS),
  fields: ["a z.object", (value) => isRecord(value) && isRecord(value.shape)],
  nodeFields: NAMES,
  nodeTypes: NAMES,
  needs: ["{ what, fits }", (value) => isRecord(value) && isText(value.what) && isFunction(value.fits)],
  usualOn: FUNCTION,
  validate: FUNCTION,
  noEffect: FUNCTION,
  start: FUNCTION,
  queued: FUNCTION,
  began: FUNCTION,
  ended: FUNCTION,
  draw: ["a function or false", (value) => value === false || isFunction(value)],
  buttons: ["a list of { label }", isListOf((button) => isRecord(button) && isText(button.label))],
};

const REQUIRED = ["name", "summary", "target", "span"];

/** A script's entry or an event of the trace already uses these. */
const RESERVED_FIELDS = ["at", "every", "times", "until", "do", "fault", "t", "type", "phase", "for", "from"];

function flawOfShape(declaration: Record<string, unknown>): string | undefined {
  const unknown = Object.keys(declaration).find((part) => !Object.hasOwn(RULES, part));
  if (unknown) return `has the unknown part "${unknown}"; ${suggest(unknown, Object.keys(RULES))}`;
  for (const [part, [what, holds]] of Object.entries(RULES)) {
    const value = declaration[part];
    if (value === undefined ? REQUIRED.includes(part) : !holds(value)) return `needs "${part}" to be ${what}`;
  }
  return undefined;
}

function flawOfSense(declaration: FaultDeclaration): string | undefined {
  const { target, span, start, fields, nodeFields = [] } = declaration;
  const own = Object.keys(fields?.shape ?? {});
  const taken = [...RESERVED_FIELDS, ...Object.keys({ ...TARGET_FIELDS[target], ...SPAN_FIELDS[span] })];
  const clash = own.find((field) => taken.includes(field.toLowerCase()));
  if (clash) return `may not have a field of its own named "${clash}"`;
  const missing = nodeFields.find((field) => !own.includes(field));
  if (missing) return `names "${missing}" in "nodeFields", and has no such field`;
  if (span === "taken") {
    const isPlain = target === "node" && !start && !actsOnFrames(declaration);
    return isPlain
      ? undefined
      : "is taken by a node's own code, so its target must be a node, and it has no other effect";
  }
  if (!start && !actsOnFrames(declaration)) return `does nothing; give it one of start, ${FRAME_HOOKS.join(", ")}`;
  if (actsOnFrames(declaration) && (span === "instant" || (target !== "adapter" && target !== "sender")))
    return "acts on frames, so it must last or wait, and its target must be an adapter or a sender";
  if (span === "waits" && (start || declaration.ended || (declaration.queued && declaration.began)))
    return `waits for frames, so it has either "queued" or "began", and no other effect`;
  return undefined;
}

function checkedKinds(network: Network): Kind[] {
  const { faults = [] } = network;
  if (!isListOf(isRecord)(faults)) throw new InputError("a network's faults must be a list of defineFault({ … })");
  const kinds = [...BUILT_IN_KINDS];
  for (const declaration of faults) {
    const { name = "with no name" } = declaration;
    const flaw = flawOfShape({ ...declaration }) ?? flawOfSense(declaration);
    if (flaw) throw new InputError(`the fault ${name} ${flaw}`);
    if (name === RESTART || kinds.some((kind) => kind.name === name))
      throw new InputError(`the network ${network.name} already has a fault named ${name}; rename yours`);
    kinds.push(kindOf(declaration, false));
  }
  return kinds;
}

const catalogs = new WeakMap<Network, readonly Kind[]>();

/** Throws an `InputError` if one of the network's own declarations is wrong. */
export function faultsOf(network: Network): readonly Kind[] {
  const kinds = catalogs.get(network) ?? checkedKinds(network);
  catalogs.set(network, kinds);
  return kinds;
}

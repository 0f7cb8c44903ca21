/**
 * What a seed runs: a storm, which is a period of random workload and faults; then a `heal` and time to settle; and
 * last a probe, which is commands that the network must answer. A draft is that scenario in parts, which the shrinker
 * can take away.
 */

import { isDeepStrictEqual } from "node:util";
import type * as z from "zod";
import { faultsOf } from "../../shared/faults/catalog.ts";
import { inMilliseconds } from "../../shared/faults/sizes.ts";
import { duration } from "../../shared/fields/fields.ts";
import { writeFields } from "../../shared/fields/parse.ts";
import { fromUtf8, toHex } from "../../shared/kernel/bytes.ts";
import { InputError } from "../../shared/kernel/errors.ts";
import { isRecord, type JsonObject } from "../../shared/kernel/json.ts";
import { Random } from "../../shared/kernel/random.ts";
import { formatDuration, MINUTE, type Ns, SECOND } from "../../shared/kernel/time.ts";
import type { Exercise } from "../../shared/network/definition.ts";
import { execSettings } from "../../shared/scenario/exec-settings.ts";
import { hasGuests } from "../../shared/scenario/guests.ts";
import { resolveScenario } from "../../shared/scenario/resolve.ts";
import { contextOf, type Scenario, writeScenario } from "../../shared/scenario/scenario.ts";
import type { ScenarioNode } from "../../shared/scenario/scenario-node.ts";
import { type ScriptEntry, writeAction, writeEntry } from "../../shared/scenario/script.ts";
import { randomFaults } from "./faults.ts";
import { observePrograms, type ProgramActivity } from "./program-exercise.ts";

export type Mappings = Readonly<Record<string, JsonObject>>;

export interface Draft {
  readonly seed: number;
  readonly durationNs: Ns;
  readonly options: JsonObject;
  readonly media: Mappings;
  readonly nodes: Mappings;
  readonly script: readonly JsonObject[];
  /** Whether the heal and the probe follow the script. They are added last, to suit whichever nodes are left. */
  readonly probed: boolean;
  /** The scenario's field `recovery`. */
  readonly recovery?: JsonObject;
}

/** Every tenth seed settles much longer, for slow leaks and for checks with distant deadlines. */
const SOAK = { everySeeds: 10, times: 10 };

/** The share of seeds that turn `preempt` on. In the rest, threads switch only where they block, as under `run`. */
const PREEMPTED_SHARE = 0.75;

export const timeOf = (entry: JsonObject): Ns => duration().parse(entry.at ?? "0s");

export function without<T extends Readonly<Record<string, unknown>>>(mapping: T, ...keys: readonly string[]): T {
  return Object.fromEntries(Object.entries(mapping).filter(([key]) => !keys.includes(key))) as T;
}

const execOf = (node: JsonObject | undefined) => node?.exec as JsonObject | undefined;

/** The nodes whose programs have `preempt`. */
export const preempted = (nodes: Mappings) =>
  Object.keys(nodes).filter((name) => execOf(nodes[name])?.preempt === true);

export function withoutPreempt(nodes: Mappings, names: readonly string[]): Mappings {
  const plain = names.map((name) => [name, { ...nodes[name], exec: without(execOf(nodes[name]) ?? {}, "preempt") }]);
  return { ...nodes, ...Object.fromEntries(plain) };
}

/** Turns `preempt` on for each program, unless the scenario sets it. */
function withPreempt(nodes: Mappings): Mappings {
  const changed = Object.entries(nodes).map(([name, node]) => {
    const exec = execOf(node);
    return [name, exec ? { ...node, exec: { ...exec, preempt: exec.preempt ?? true } } : node];
  });
  return Object.fromEntries(changed);
}

/**
 * The exercise for a scenario with guests, or for a network that defines none. Its workload is the scenario's own
 * commands at random times. A command that repeats and has an `expect` should work at any time, so it is the probe.
 */
function exerciseFromScript({ script, durationNs }: Scenario, activity?: ProgramActivity): Exercise {
  const commands = script.filter(({ action }) => "do" in action);
  const stormNs = activity?.stormNs ?? Math.max(SECOND, Math.min(durationNs, 10 * MINUTE));
  const settleNs = activity?.settleNs ?? stormNs;
  return {
    stormNs,
    settleNs,
    soakNs: activity && 3 * settleNs,
    workload: ({ random, fromNs, toNs }) =>
      Array.from({ length: commands.length > 0 ? random.int(0, 12) : 0 }, () => ({
        at: inMilliseconds(random.between(fromNs, toNs)),
        ...without(writeAction(random.pick(commands).action), "expect"),
      })),
    probe: ({ fromNs, nodes }) =>
      commands
        .filter(
          ({ every, action }) =>
            every && "do" in action && action.expect && nodes.some(({ name }) => name === action.node),
        )
        .map(({ at, action }) => ({
          at: formatDuration(fromNs + (at % Math.floor(settleNs / 2))),
          ...writeAction(action),
        })),
  };
}

/** How many times a script's entry comes, up to and including `lastNs`. */
export const timesBy = ({ at, every, times = Infinity, until = Infinity }: ScriptEntry, lastNs: Ns) =>
  every ? Math.min(times, 1 + Math.floor((Math.min(until, lastNs) - at) / every)) : 1;

/** The written form of a mapping, without the fields that have their default value. */
function withoutDefaults<Schema extends z.ZodObject>(schema: Schema, value: z.output<Schema>): JsonObject {
  const defaults = Object.keys(schema.shape).filter((field) => {
    const absent = schema.shape[field].safeParse(undefined);
    return absent.success && isDeepStrictEqual(absent.data, value[field]);
  });
  return without(writeFields(schema, value), ...defaults);
}

/**
 * A node as a user would write it: without default values, and with its text files as text. Its `tcp` port is left
 * out, since a campaign can test only the emulated node.
 */
function writeNode({ typeName, type, settings, exec, files }: ScenarioNode): JsonObject {
  const contents = [...files].map(([file, bytes]) => {
    const text = fromUtf8(bytes);
    return [file, /^[ -~\n]*$/.test(text) ? text : { hex: toHex(bytes) }];
  });
  return {
    type: typeName,
    ...withoutDefaults(type.settings, settings),
    ...(exec && { exec: withoutDefaults(execSettings, exec) }),
    ...(files.size > 0 && { files: Object.fromEntries(contents) }),
  };
}

export class Drafts {
  readonly base: Scenario;
  readonly exercise: Exercise;
  readonly #activity: ProgramActivity | undefined;
  readonly #setting: Pick<Draft, "options" | "media" | "nodes">;
  /** The scenario's own bit error rates, rewritten as faults so that the heal ends them too. */
  readonly #standingNoise: JsonObject[];

  /** Unless an exercise is given, the network's own is used. A scenario with guests gets one made from its script. */
  constructor(base: Scenario, exercise?: Exercise) {
    const written = writeScenario(base);
    const nodes = base.nodes.map((node) => [node.name, writeNode(node)]);
    this.base = base;
    this.#activity = hasGuests(base) && !exercise ? observePrograms(base) : undefined;
    const own = this.#activity ? undefined : base.network.exercise;
    this.exercise = exercise ?? own ?? exerciseFromScript(base, this.#activity);
    const setting = { options: written.options as JsonObject, nodes: Object.fromEntries(nodes), media: {} };
    // Only the settings that differ from the defaults are kept, since a medium's defaults change as nodes are taken
    // away.
    const defaults = writeScenario(this.#resolve(setting)).media as Mappings;
    const media = Object.entries(written.media as Mappings).flatMap(([name, settings]) => {
      const changed = Object.entries({ ...settings, bitErrorRate: 0 }).filter(
        ([key, value]) => JSON.stringify(value) !== JSON.stringify(defaults[name]?.[key]),
      );
      return changed.length > 0 ? [[name, Object.fromEntries(changed)]] : [];
    });
    this.#setting = { ...setting, media: Object.fromEntries(media) };
    this.#standingNoise = Object.entries(base.media)
      .filter(([, { bitErrorRate }]) => bitErrorRate > 0)
      .map(([medium, { bitErrorRate, burstLength }]) => ({
        at: "0s",
        fault: "noise",
        medium,
        bitErrorRate,
        burstLength,
      }));
  }

  /** Half of the seeds also play the scenario's own script; all do if the exercise is made from it. */
  forSeed(seed: number): Draft {
    const { stormNs, settleNs } = this.exercise;
    const random = new Random(seed, "chaos");
    const context = { ...contextOf(this.base), random };
    const scripted = random.chance(0.5) || this.exercise !== this.base.network.exercise ? this.#ownScript() : [];
    const workload = [...scripted, ...this.exercise.workload({ ...context, fromNs: 0, toNs: stormNs })];
    const busyAtNs = [...workload.map(timeOf), ...(this.#activity?.busyAtNs ?? [])];
    const faults = randomFaults(this.base, { random, lengthNs: stormNs, busyAtNs });
    const script = [...this.#standingNoise, ...workload, ...faults].sort((a, b) => timeOf(a) - timeOf(b));
    const preempts = new Random(seed, "preempt").chance(PREEMPTED_SHARE);
    const nodes = preempts ? withPreempt(this.#setting.nodes) : this.#setting.nodes;
    return { seed, durationNs: this.#probeAt(seed) + settleNs, ...this.#setting, nodes, script, probed: true };
  }

  /** The scenario's own commands as far as the storm goes, with no fault. */
  calm(): Draft {
    const script = this.#ownScript().filter((entry) => "do" in entry);
    return { seed: this.base.seed, durationNs: this.exercise.stormNs, ...this.#setting, script, probed: false };
  }

  /** The same run, with the heal and the probe as ordinary entries that expect nothing. */
  unprobed(draft: Draft): Draft {
    const flat = this.#flattened(draft);
    return { ...flat, script: flat.script.map((entry) => without(entry, "expect")) };
  }

  #flattened(draft: Draft): Draft {
    if (!draft.probed) return draft;
    const { stormNs, settleNs } = this.exercise;
    const probe = this.exercise.probe({
      ...contextOf(this.#resolve(draft)),
      random: new Random(draft.seed, "probe"),
      fromNs: this.#probeAt(draft.seed),
      toNs: this.#probeAt(draft.seed) + settleNs,
    });
    return {
      ...draft,
      script: [...draft.script, { at: formatDuration(stormNs), fault: "heal" }, ...probe],
      probed: false,
    };
  }

  /** The draft as it would be written in a scenario file. */
  document(draft: Draft): JsonObject {
    const { seed, durationNs, options, media, nodes, script, recovery = {} } = this.#flattened(draft);
    const { allow } = this.base;
    const parts = Object.entries({ options, media, nodes, allow, recovery }).filter(
      ([, part]) => Object.keys(part).length > 0,
    );
    return {
      network: this.base.network.name,
      ...(this.base.module !== undefined && { module: this.base.module }),
      seed,
      duration: formatDuration(durationNs),
      ...Object.fromEntries(parts),
      script,
    };
  }

  scenario(draft: Draft): Scenario {
    return { ...resolveScenario(this.document(draft), [this.base.network]), launcher: this.base.launcher };
  }

  /** Removes these nodes, and whatever names them or their media. Throws an `InputError` if the rest is no network. */
  withoutNodes(draft: Draft, removed: readonly string[]): Draft {
    const nodes = without(draft.nodes, ...removed);
    if (Object.keys(nodes).length === 0) throw new InputError("no node is left");
    const wired = this.#resolve({ ...draft, nodes, media: {} }).media;
    const media = Object.entries(draft.media)
      .filter(([name]) => name in wired)
      .map(([name, { positions, ...rest }]) => [
        name,
        isRecord(positions) ? { ...rest, positions: without(positions, ...removed) } : rest,
      ]);
    const naming = ["node", ...new Set(faultsOf(this.base.network).flatMap(({ nodeFields }) => nodeFields))];
    const script = draft.script.filter(
      (entry) =>
        !naming.some((field) => removed.includes(String(entry[field]))) &&
        (!entry.medium || String(entry.medium) in wired),
    );
    return { ...draft, nodes, media: Object.fromEntries(media), script };
  }

  #probeAt(seed: number): Ns {
    const { stormNs, settleNs, soakNs = SOAK.times * settleNs } = this.exercise;
    return stormNs + (seed % SOAK.everySeeds === 0 ? soakNs : settleNs);
  }

  #resolve({ options, media, nodes }: Pick<Draft, "options" | "media" | "nodes">): Scenario {
    return resolveScenario({ network: this.base.network.name, options, media, nodes }, [this.base.network]);
  }

  /**
   * The scenario's own script up to the end of the storm. Each `expect` is dropped, since it may not hold under faults.
   */
  #ownScript(): JsonObject[] {
    const lastNs = this.exercise.stormNs - 1;
    return this.base.script
      .filter(({ at }) => at <= lastNs)
      .map((entry) => {
        const { at, every, action } = entry;
        const times = timesBy(entry, lastNs);
        return without(writeEntry({ at, ...(times > 1 && { every, times }), action }), "expect");
      });
  }
}

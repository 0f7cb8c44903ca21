/**
 * Random faults for any network, as their declarations draw them. Each seed switches about half of
 * the kinds off ("swarm testing"): a flaw that needs three drops in a row is rare among fifteen kinds
 * and common among two. Sizes and times are spread over their orders of magnitude.
 */
import { faultsOf } from "../../shared/faults/catalog.ts";
import { type Drawer, drawerOf } from "../../shared/faults/draw.ts";
import { inMilliseconds, spread } from "../../shared/faults/sizes.ts";
import { InputError } from "../../shared/kernel/errors.ts";
import type { JsonObject } from "../../shared/kernel/json.ts";
import type { Random } from "../../shared/kernel/random.ts";
import { MILLISECOND, type Ns } from "../../shared/kernel/time.ts";
import { wiringOf } from "../../shared/scenario/faults.ts";
import type { Scenario } from "../../shared/scenario/scenario.ts";

const MAX_FAULTS = 12;

export interface Storm {
  readonly random: Random;
  readonly lengthNs: Ns;
  /** The times at which the workload acts. Many faults are placed soon after one of these. */
  readonly busyAtNs: readonly Ns[];
}

/** Throws an `InputError` if the scenario's `chaos` asks for a kind that cannot be drawn. */
export function drawersOf(scenario: Scenario): Drawer[] {
  const { faults, spare = [] } = scenario.chaos ?? {};
  const wiring = wiringOf(scenario);
  const drawers = faultsOf(scenario.network).flatMap((kind) => {
    if (faults && !faults.includes(kind.name)) return [];
    const drawer = drawerOf(kind, wiring, spare);
    if (drawer || !faults) return drawer ?? [];
    const why = drawerOf(kind, wiring)
      ? "every node that it could strike is spared"
      : "campaigns have no use for it in this scenario";
    throw new InputError(`the fault ${kind.name} cannot be drawn: ${why}; leave it out of the faults`);
  });
  if (drawers.length === 0) throw new InputError("no fault is left to draw; spare fewer nodes");
  return drawers;
}

export function randomFaults(scenario: Scenario, { random, lengthNs, busyAtNs }: Storm): JsonObject[] {
  const kinds = drawersOf(scenario);
  const enabled = kinds.filter(() => random.chance(0.5));
  if (enabled.length === 0) enabled.push(random.pick(kinds));
  const anchors = [...busyAtNs];
  return Array.from({ length: random.int(1, MAX_FAULTS) }, () => {
    const draw = random.pick(enabled);
    const followingNs =
      anchors.length > 0 ? random.pick(anchors) + spread(random, MILLISECOND / 4, lengthNs / 20) : Infinity;
    const atNs = random.chance(0.6) && followingNs < lengthNs ? followingNs : random.between(0, lengthNs);
    // Faults also strike while a network is recovering from the last.
    anchors.push(atNs);
    return { at: inMilliseconds(atNs), ...draw(random, lengthNs) };
  });
}

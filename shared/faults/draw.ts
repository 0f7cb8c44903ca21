/** How a campaign draws a fault of any kind. The order of the draws is what a seed means, so it must not change. */
import { FieldProblem } from "../fields/problem.ts";
import { InputError } from "../kernel/errors.ts";
import type { JsonObject } from "../kernel/json.ts";
import type { Random } from "../kernel/random.ts";
import { MILLISECOND, type Ns } from "../kernel/time.ts";
import type { MediumSpec } from "../media/spec.ts";
import { ask, type Kind } from "./kind.ts";
import { readFault } from "./read.ts";
import { type Site, siteAt, targetAt } from "./site.ts";
import { inMilliseconds, spread } from "./sizes.ts";
import { isUsualOn, joinsNodes, type Wiring } from "./targets.ts";

export type Drawer = (random: Random, stormNs: Ns) => JsonObject;

/** Most are short beside the storm. Some outlast any retries, and a few last until everything is healed. */
function drawLength(random: Random, stormNs: Ns): JsonObject {
  if (random.chance(0.1)) return {};
  const shortestNs = Math.max(MILLISECOND + 1, random.chance(0.3) ? stormNs / 20 : 0);
  return { for: inMilliseconds(spread(random, shortestNs, stormNs / 2)) };
}

/** A medium that joins more nodes draws more of the faults. */
function weightOf(taps: MediumSpec["taps"]): number {
  const nodes = new Set(taps.map((tap) => tap.node)).size;
  return nodes * Math.min(nodes, 4);
}

/** `undefined` if there is nowhere to put a fault of this kind. */
function siteDrawer(kind: Kind, wiring: Wiring, spared: readonly string[]): ((random: Random) => Site) | undefined {
  // What a spared node sends, and the cable beside it, can still be struck.
  const isSpared = (node: string) => kind.target !== "medium" && kind.target !== "sender" && spared.includes(node);
  const nodes = wiring.nodes
    .filter(({ name, type }) => !isSpared(name) && (kind.nodeTypes?.includes(type) ?? true))
    .filter(({ program }) => !(program && kind.span === "taken"))
    .filter(({ hasFirmware }) => !(hasFirmware && kind.notOnFirmware))
    .map(({ name }) => name);
  if (kind.target === "node" || kind.target === "network")
    return nodes.length > 0 ? (random) => ({ node: random.pick(nodes) }) : undefined;
  const weighted = Object.entries(wiring.media)
    .filter(([, spec]) => isUsualOn(kind, spec, wiring) && (kind.target !== "adapter" || joinsNodes(spec)))
    .flatMap(([medium, spec]) => {
      const taps = spec.taps.filter(({ node }) => nodes.includes(node));
      return Array.from({ length: weightOf(taps) }, () => ({ medium, spec, taps }));
    });
  if (weighted.length === 0) return undefined;
  return (random) => {
    const { medium, spec, taps } = random.pick(weighted);
    return siteAt(medium, spec, random.pick(taps));
  };
}

function checked(drawn: JsonObject, wiring: Wiring): JsonObject {
  try {
    readFault(drawn, wiring, []);
    return drawn;
  } catch (error) {
    if (!(error instanceof FieldProblem)) throw error;
    throw new InputError(`a campaign drew ${JSON.stringify(drawn)}, which is refused: ${error.message}`);
  }
}

/** `undefined` for a kind that campaigns leave out, or that has no meaning in this scenario. */
export function drawerOf(kind: Kind, wiring: Wiring, spared: readonly string[] = []): Drawer | undefined {
  const { draw = kind.hasDefaults && (() => ({})) } = kind;
  const drawSite = draw && siteDrawer(kind, wiring, spared);
  if (!drawSite) return undefined;
  return (random, stormNs) => {
    let drawn: Site | undefined;
    const site = () => {
      drawn ??= drawSite(random);
      return drawn;
    };
    // The site is drawn before the fields, unless it is a node. That order is part of what a seed means.
    if (kind.target !== "node") site();
    const storm = { ...wiring, random, stormNs, site, spread: (min: number, max: number) => spread(random, min, max) };
    const own = ask(kind, "draw", wiring.module, () => draw(storm) as JsonObject);
    const target = targetAt(kind, site(), wiring);
    const length = kind.span === "lasts" && drawLength(random, stormNs);
    return checked({ fault: kind.name, ...target, ...own, ...length }, wiring);
  };
}

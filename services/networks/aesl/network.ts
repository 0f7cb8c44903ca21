import { bitbus, MASTER_PORT, SDLC_CAPTURE, SLAVE_PORT } from "../../../shared/bitbus/bus.ts";
import { linkRecovers } from "../../../shared/bitbus/checks/link-recovers.ts";
import { runsOnce } from "../../../shared/bitbus/checks/runs-once.ts";
import { speaksWhenAsked } from "../../../shared/bitbus/checks/speaks-when-asked.ts";
import { LINK_WEAKNESSES } from "../../../shared/bitbus/checks/stations.ts";
import { assert } from "../../../shared/kernel/assert.ts";
import { MINUTE } from "../../../shared/kernel/time.ts";
import { type DefinedNetwork, defineNetwork } from "../../../shared/network/definition.ts";
import { clocksAgree } from "./checks/clocks-agree.ts";
import { jobsEnd } from "./checks/jobs-end.ts";
import { noLeaks } from "./checks/no-leaks.ts";
import { purgedAfterStored } from "./checks/purged-after-stored.ts";
import { recordsArrive } from "./checks/records-arrive.ts";
import { storedOnce } from "./checks/stored-once.ts";
import { unseenFailures } from "./checks/unseen-failures.ts";
import { decode } from "./decode.ts";
import { exerciseWith } from "./exercise.ts";
import { figures } from "./figures.ts";
import { instrumentOf } from "./instrument.ts";
import { masterWith } from "./master/node.ts";
import { BENCHES } from "./master/settings.ts";
import { metrics } from "./metrics.ts";
import { labOptions } from "./options.ts";
import type { JobCommands, Software } from "./software/definition.ts";
import { checkName } from "./software/node-type.ts";
import { stationWith } from "./station/node.ts";

const BIT_RATE = 2_400_000;

const STOCK = { master: masterWith(), station: stationWith() };

/** The commands of the central system and of a station. */
export type StockCommands = (typeof STOCK)[keyof typeof STOCK]["commands"];

function nodeTypeOf(name: string, software: Software) {
  checkName(name, "node type", Object.keys(STOCK));
  const isDefined = Object.hasOwn(STOCK, software?.role) && typeof software.boot === "function";
  assert(isDefined, `node type ${name}: make it with defineCentral or defineStation, and give it a boot`);
  return software.role === "master" ? masterWith(software) : stationWith(software);
}

/** The `aesl` network with further node types: a central system or a station, with the given software beside the stock. */
export function withSoftware<Types extends Readonly<Record<string, Software>>>(
  types: Types,
): DefinedNetwork<StockCommands | JobCommands<Types[keyof Types]>> {
  const own = new Map(Object.entries(types));
  const nodeTypes = {
    ...STOCK,
    ...Object.fromEntries([...own].map(([name, software]) => [name, nodeTypeOf(name, software)])),
  };
  const roleOf = (type: string) => own.get(type)?.role ?? type;
  return defineNetwork({
    name: "aesl",
    title: "Aerospace Energy Systems Laboratory",
    summary:
      "NASA Dryden's battery laboratory of 1989: a central system and ten servicing benches on a 2.4 Mbit/s BITBUS.",
    defaultDurationNs: 3 * MINUTE,
    options: labOptions,
    nodeTypes,
    standardNodes: () => ({
      master: { type: "master" },
      ...Object.fromEntries(BENCHES.map((address) => [`station-${address}`, { type: "station", address }])),
    }),
    media(plan) {
      const taps = plan.nodes.map(({ name, type }) => ({
        node: name,
        port: roleOf(type) === "master" ? MASTER_PORT : SLAVE_PORT,
      }));
      return { bus: bitbus(plan, "bus", BIT_RATE, taps) };
    },
    decode,
    capture: () => SDLC_CAPTURE,
    checks: [
      storedOnce,
      recordsArrive,
      purgedAfterStored,
      noLeaks,
      jobsEnd,
      clocksAgree,
      runsOnce,
      speaksWhenAsked,
      linkRecovers,
    ],
    advisories: [unseenFailures],
    weaknesses: {
      ...LINK_WEAKNESSES,
      "late-time": "The time is not corrected for its wait in the driver, which is long behind jobs that are failing",
    },
    metrics,
    exercise: exerciseWith(own),
    figures,
    instrument: instrumentOf(roleOf),
  });
}

export const aesl = withSoftware({});

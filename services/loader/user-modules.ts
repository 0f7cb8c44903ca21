/** The one place where a user's code is loaded. */
import { existsSync } from "node:fs";
import nodeModule from "node:module";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { name } from "../../shared/fields/fields.ts";
import { millisecondsOf } from "../../shared/fields/real-time.ts";
import { InputError, messageOf } from "../../shared/kernel/errors.ts";
import { isRecord } from "../../shared/kernel/json.ts";
import { MILLISECOND } from "../../shared/kernel/time.ts";
import { startWatchdog, watchdog } from "../../shared/kernel/watched.ts";
import { defineNetwork, type Network } from "../../shared/network/definition.ts";
import type { FaultDeclaration } from "../../shared/network/fault.ts";
import { unlessDeadlocked } from "../../shared/process/deadlock.ts";
import { builtUrl } from "../../shared/process/package-root.ts";
import { ThreadWatchdog } from "../../shared/process/watchdog.ts";
import { NETWORKS } from "../networks/index.ts";
import { rs485With } from "../networks/rs485/network.ts";
import { isProtocol, type Protocol } from "../networks/rs485/protocol.ts";
import { placeOfLoadFailure } from "./load-failure.ts";
import * as hooks from "./module-hooks.ts";

const REQUIRED = ["name", "nodeTypes", "standardNodes", "media"];

/** Loading may take this many times the hang limit, since it is slow on a host that is starting many containers. */
const LIMITS_FOR_LOADING = 6;

const hangAfterMs = () =>
  millisecondsOf(process.env.MULTIDROP_HANG_AFTER || "10s", "MULTIDROP_HANG_AFTER", 100 * MILLISECOND);

let isHooked = false;

function registerHooks(): void {
  if (isHooked) return;
  isHooked = true;
  // Node 26 warns of `register`, and Node 20 has nothing else.
  if ("registerHooks" in nodeModule && typeof nodeModule.registerHooks === "function") {
    nodeModule.registerHooks({ resolve: hooks.resolve, load: hooks.load });
  } else {
    nodeModule.register(builtUrl("services/loader/module-hooks.js"));
  }
}

/** What one module adds. */
interface Additions {
  readonly network?: Network;
  readonly protocol?: Protocol;
  /** For its own network or, if it has none, for the shipped ones. */
  readonly faults: readonly FaultDeclaration[];
}

function networkIn(file: string, network: Record<string, unknown>): Network {
  const missing = REQUIRED.find((field) => network[field] === undefined);
  if (missing) throw new InputError(`the network in ${file} has no "${missing}"`);
  if (name().safeParse(network.name).data !== network.name) {
    throw new InputError(`the name of the network in ${file} may hold only small letters, digits, "-" and "_"`);
  }
  return defineNetwork(network as unknown as Network);
}

async function importModule(file: string): Promise<Additions> {
  if (!existsSync(file)) throw new InputError(`cannot load ${file}: there is no such file`);
  registerHooks();
  startWatchdog(() => new ThreadWatchdog(hangAfterMs()));
  watchdog?.enter("loading the module", LIMITS_FOR_LOADING);
  const loading = unlessDeadlocked<Record<string, unknown>>(
    import(pathToFileURL(file).href),
    "an `await` at its top level can never end",
  ).finally(() => watchdog?.leave());
  const exports = await loading.catch((error: unknown) => {
    const place = placeOfLoadFailure(error, resolve(file));
    throw new InputError(`cannot load ${file}: ${messageOf(error)}${place ? ` (${place})` : ""}`);
  });
  const { default: given, faults = [] } = exports;
  if (!Array.isArray(faults)) throw new InputError(`the "faults" that ${file} exports must be a list`);
  if (given === undefined && faults.length > 0) return { faults };
  if (isProtocol(given)) return { protocol: given, faults };
  if (!isRecord(given) || ("framing" in given && !("media" in given))) {
    const forms =
      "`export default defineNetwork({ … })`, `export default defineProtocol({ … })` or `export const faults = [ … ]`";
    throw new InputError(`${file} has no network, protocol or faults; give it ${forms}`);
  }
  return { network: networkIn(file, given), faults };
}

function withFaults(network: Network, faults: readonly FaultDeclaration[]): Network {
  if (faults.length === 0) return network;
  return {
    ...network,
    faults: [...(network.faults ?? []), ...faults],
    variant(options) {
      const variant = network.variant?.(options);
      return variant && withFaults(variant, faults);
    },
  };
}

/** The shipped networks, after those of these modules, which may stand in for them. */
export async function networksWith(files: readonly string[]): Promise<Network[]> {
  const modules = await Promise.all(files.map(importModule));
  const own = modules.flatMap(({ network, faults }) => (network ? withFaults(network, faults) : []));
  const forShipped = modules.flatMap(({ network, faults }) => (network ? [] : faults));
  const bus = rs485With(modules.flatMap(({ protocol }) => protocol ?? []));
  const shipped = NETWORKS.map((network) => (network.name === bus.name ? bus : network));
  return [...own, ...shipped.map((network) => withFaults(network, forShipped))];
}

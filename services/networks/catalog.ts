/** The shipped networks by name, for a process that needs only one of them. `index.ts` loads them all. */
import type { Network } from "../../shared/network/definition.ts";

const LOADERS = new Map<string, () => Promise<Network>>([
  ["tieline", async () => (await import("./tieline/network.ts")).tieline],
  ["dcm", async () => (await import("./dcm/network.ts")).dcm],
  ["aesl", async () => (await import("./aesl/network.ts")).aesl],
  ["colan", async () => (await import("./colan/network.ts")).colan],
  ["spn1", async () => (await import("./spn1/network.ts")).spn1],
  ["rs485", async () => (await import("./rs485/network.ts")).rs485],
]);

export const NETWORK_NAMES: readonly string[] = [...LOADERS.keys()];

/** The network of that name or, if there is none, all of them, so that the refusal can list the choices. */
export function networksNamed(name: unknown): Promise<Network[]> {
  const named = typeof name === "string" ? LOADERS.get(name.toLowerCase()) : undefined;
  return Promise.all((named ? [named] : [...LOADERS.values()]).map((load) => load()));
}

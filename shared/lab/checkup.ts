import { UnreachableError } from "../kernel/errors.ts";
import type { NetworkStatus } from "./control.ts";
import { networkCauses } from "./health.ts";

export interface Checkup {
  readonly networks: readonly NetworkStatus[];
  /** Why the lab is not well; empty if it is. */
  readonly causes: readonly string[];
}

/** Judges the `wanted` networks, or all. A lab that cannot be reached is not well, and nor is one that lacks any of those. */
export async function checkUp(asking: Promise<NetworkStatus[]>, wanted: readonly string[] = []): Promise<Checkup> {
  try {
    const names = wanted.map((name) => name.trim().toLowerCase());
    const networks = (await asking).filter(({ network }) => names.length === 0 || names.includes(network));
    const lacking = names.filter((name) => !networks.some(({ network }) => network === name));
    const causes = [...lacking.map((name) => `no ${name} network is running`), ...networks.flatMap(networkCauses)];
    return { networks, causes: causes.length === 0 && networks.length === 0 ? ["no network is running"] : causes };
  } catch (error) {
    if (!(error instanceof UnreachableError)) throw error;
    return { networks: [], causes: [error.message] };
  }
}

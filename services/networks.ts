import type { Network } from "../shared/network/definition.ts";
import { tieline } from "./tieline/network.ts";

/** The networks that ship with Multidrop. */
export const NETWORKS: readonly Network[] = [tieline];

import type { Network } from "../shared/network/definition.ts";
import { aesl } from "./aesl/network.ts";
import { colan } from "./colan/network.ts";
import { dcm } from "./dcm/network.ts";
import { spn1 } from "./spn1/network.ts";
import { tieline } from "./tieline/network.ts";

/** The networks that ship with Multidrop. */
export const NETWORKS: readonly Network[] = [tieline, dcm, aesl, colan, spn1];

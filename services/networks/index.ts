import type { Network } from "../../shared/network/definition.ts";
import { aesl } from "./aesl/network.ts";
import { colan } from "./colan/network.ts";
import { dcm } from "./dcm/network.ts";
import { rs485 } from "./rs485/network.ts";
import { spn1 } from "./spn1/network.ts";
import { tieline } from "./tieline/network.ts";

/** The five historical systems, which make up the default lab. */
export const HISTORICAL: readonly Network[] = [tieline, dcm, aesl, colan, spn1];

/** The networks that ship with Multidrop. */
export const NETWORKS: readonly Network[] = [...HISTORICAL, rs485];

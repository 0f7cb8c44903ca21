import { existsSync } from "node:fs";
import type { Network } from "../shared/network/definition.ts";

const extension = import.meta.url.slice(-2);
const moduleOf = (name: string) => new URL(`./${name}/network.${extension}`, import.meta.url);
const present = ["tieline", "dcm", "aesl", "colan", "spn1"].filter((name) => existsSync(moduleOf(name)));

/** The networks that ship with Multidrop. */
export const NETWORKS: readonly Network[] = await Promise.all(
  present.map(async (name) => (await import(moduleOf(name).pathname))[name]),
);

/** Swarm's rules for names: at most 63 characters with the stack's name before them, and a letter or digit at each end. */
import { sha256 } from "../../shared/kernel/fingerprint.ts";

/** This leaves 14 characters for the stack's name. */
const LONGEST = 48;
const DIGEST_LENGTH = 8;

/** As much of `name` as fits, and then a digest of `identity`. */
export function digestName(name: string, identity: string | Uint8Array): string {
  const start = name.replace(/[^\w.-]/g, "-").replace(/^[._-]+/, "");
  const digest = sha256(identity).slice(0, DIGEST_LENGTH);
  return start ? `${start.slice(0, LONGEST - DIGEST_LENGTH - 1)}-${digest}` : digest;
}

/** A name that Swarm takes is kept. */
export const swarmName = (service: string) =>
  service.length <= LONGEST && /[a-z\d]$/.test(service) ? service : digestName(service, service);

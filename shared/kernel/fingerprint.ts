import { createHash } from "node:crypto";

export function sha256(content: Uint8Array | string): string {
  return createHash("sha256").update(content).digest("hex");
}

/** A short name for some content, so that a note can identify it and a check compare it. */
export function fingerprint(content: Uint8Array | string): string {
  return sha256(content).slice(0, 16);
}

import { createHash } from "node:crypto";
import type { TraceEvent } from "../kernel/trace.ts";

const FLUSH_LENGTH = 64 * 1024;

export function traceLine(event: TraceEvent): string {
  return `${JSON.stringify(event)}\n`;
}

/** Hashes a trace as it is made, and passes its text on in large pieces. */
export class TraceDigest {
  readonly #hash = createHash("sha256");
  readonly #onText: ((text: string) => void) | undefined;
  #pending = "";

  constructor(onText?: (text: string) => void) {
    this.#onText = onText;
  }

  add(lines: string): void {
    this.#pending += lines;
    if (this.#pending.length >= FLUSH_LENGTH) this.flush();
  }

  flush(): void {
    const text = this.#pending;
    this.#pending = "";
    this.#hash.update(text);
    if (text) this.#onText?.(text);
  }

  /** The SHA-256 of everything added so far. */
  get hex(): string {
    this.flush();
    return this.#hash.copy().digest("hex");
  }
}

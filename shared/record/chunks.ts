/**
 * A live run hashes its trace in chunks as it is made. The digests outlast the bounded trace, so a
 * replay is always held against what really happened, never against another replay.
 */
import { createHash } from "node:crypto";
import * as z from "zod";

const CHUNK_LINES = 10_000;

export const chunkSchema = z.object({
  firstLine: z.int().nonnegative(),
  lines: z.int().positive(),
  sha256: z.string(),
});

export type Chunk = z.output<typeof chunkSchema>;

export class ChunkHasher {
  #firstLine: number;
  #lines = 0;
  #hash = createHash("sha256");
  readonly #closed: Chunk[] = [];

  constructor(firstLine: number) {
    this.#firstLine = firstLine;
  }

  add(line: string): void {
    this.#hash.update(line);
    if (++this.#lines < CHUNK_LINES) return;
    this.#closed.push(this.#open);
    this.#firstLine += this.#lines;
    this.#lines = 0;
    this.#hash = createHash("sha256");
  }

  /** The chunks closed since the last call, and the open one as it stands. */
  take(): Chunk[] {
    return [...this.#closed.splice(0), ...(this.#lines > 0 ? [this.#open] : [])];
  }

  get #open(): Chunk {
    return { firstLine: this.#firstLine, lines: this.#lines, sha256: this.#hash.copy().digest("hex") };
  }
}

/** Holds a trace, line by line, against the digests that were taken from it live. */
export class ChunkVerifier {
  /** The first chunk that came out differently. */
  failed: Chunk | undefined;
  readonly #chunks: readonly Chunk[];
  #index = 0;
  #line = 0;
  #hash = createHash("sha256");

  constructor(chunks: readonly Chunk[]) {
    this.#chunks = chunks;
  }

  add(line: string): void {
    const chunk = this.#chunks[this.#index];
    if (!chunk || this.failed) return;
    this.#hash.update(line);
    if (++this.#line < chunk.firstLine + chunk.lines) return;
    if (this.#hash.digest("hex") !== chunk.sha256) this.failed = chunk;
    this.#hash = createHash("sha256");
    this.#index++;
  }

  /** The trace is over, so a chunk that it never completed has failed too. */
  end(): Chunk | undefined {
    this.failed ??= this.#chunks[this.#index];
    return this.failed;
  }
}

import type { Disk } from "../../../../shared/kernel/disk.ts";
import type { NodeEnv } from "../../../../shared/kernel/node.ts";
import { MICROSECOND, type Ns, SECOND } from "../../../../shared/kernel/time.ts";
import { type Job, Refusal, sleep } from "../job.ts";
import type { Processor } from "./processor.ts";

const NS_PER_BYTE = 800 * MICROSECOND;

/** Changing only the directory takes this share of a file's access time. */
const DIRECTORY_SHARE = 1 / 8;

/** A longer wait than this is noted for `no-leaks`, which allows only for the waits of the stock tasks. */
const LONG_WAIT_NS = 20 * SECOND;

const FAILING = "the bubble memory is failing";

/** The bubble cassette: slow, finite, and used by one task at a time. A change happens whole, as its wait ends. */
export class Bubble {
  readonly #env: Pick<NodeEnv, "note">;
  readonly #disk: Disk;
  readonly #processor: Processor;
  readonly #capacityBytes: number;
  readonly #accessNs: Ns;
  #busyUntilNs: Ns = 0;

  constructor(env: Pick<NodeEnv, "disk" | "note">, processor: Processor, capacityBytes: number, accessNs: Ns) {
    this.#env = env;
    this.#disk = env.disk;
    this.#processor = processor;
    this.#capacityBytes = capacityBytes;
    this.#accessNs = accessNs;
  }

  get freeBytes(): number {
    return this.#capacityBytes - this.#disk.usedBytes;
  }

  /** The directory is kept in RAM, so `names` and `size` take no time. */
  names(folder: string): string[] {
    return this.#disk.list(folder).map((file) => file.slice(folder.length));
  }

  size(file: string): number | undefined {
    return this.#disk.size(file);
  }

  *read(file: string): Job<Uint8Array> {
    yield* this.#occupy(this.#accessNs + NS_PER_BYTE * (this.size(file) ?? 0));
    const bytes = this.#disk.read(file);
    if (!bytes) throw new Refusal(this.size(file) === undefined ? `the bubble memory has no ${file}` : FAILING);
    return bytes;
  }

  *write(file: string, bytes: Uint8Array): Job {
    yield* this.#occupy(this.#accessNs + NS_PER_BYTE * bytes.length);
    if (bytes.length > this.freeBytes + (this.size(file) ?? 0)) throw new Refusal("the bubble memory is full");
    if (!this.#disk.write(file, bytes)) throw new Refusal(FAILING);
  }

  *remove(file: string): Job {
    yield* this.changeDirectory((disk) => disk.remove(file));
  }

  /** Renames and removals, which `change` makes on the disk itself. */
  *changeDirectory<Result>(change: (disk: Disk) => Result): Job<Result> {
    yield* this.#occupy(this.#accessNs * DIRECTORY_SHARE);
    if (this.#disk.failing) throw new Refusal(FAILING);
    return change(this.#disk);
  }

  #occupy(durationNs: Ns): Job {
    const nowNs = this.#processor.now();
    this.#busyUntilNs = Math.max(this.#busyUntilNs, nowNs) + durationNs;
    const waitNs = this.#busyUntilNs - nowNs;
    if (waitNs > LONG_WAIT_NS) this.#env.note("bubble-queued", { waitNs });
    return sleep(this.#processor, waitNs);
  }
}

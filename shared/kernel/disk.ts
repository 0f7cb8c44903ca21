import { takeBytes, takeText } from "./boundary.ts";
import { concatBytes } from "./bytes.ts";

export type Files = Map<string, Uint8Array>;

/** Every node's files, by node. */
export type Disks = ReadonlyMap<string, ReadonlyMap<string, Uint8Array>>;

export interface DiskWrite {
  readonly type: "write" | "append" | "remove";
  readonly file: string;
  readonly bytes: Uint8Array;
}

export function applyWrite(files: Files, { type, file, bytes }: DiskWrite): void {
  if (type === "remove") files.delete(file);
  else files.set(file, type === "append" ? concatBytes(files.get(file) ?? [], bytes) : bytes);
}

/**
 * A node's non-volatile storage. The writes of one step happen together or not at all; capacity
 * and latency belong to the device that a node models on top. While a `disk-error` fault lasts,
 * reads give `undefined` and writes give `false`.
 */
export class Disk {
  failing = false;
  readonly #files: Files;
  readonly #onWrite: (write: DiskWrite) => void;

  /** @internal */
  constructor(files: Iterable<readonly [string, Uint8Array]>, onWrite: (write: DiskWrite) => void) {
    this.#files = new Map(files);
    this.#onWrite = onWrite;
  }

  /** Sorted, and answered from the directory even while the disk is failing. */
  list(prefix = ""): string[] {
    return [...this.#files.keys()].filter((file) => file.startsWith(prefix)).sort();
  }

  size(file: string): number | undefined {
    return this.#files.get(file)?.length;
  }

  get usedBytes(): number {
    let used = 0;
    for (const bytes of this.#files.values()) used += bytes.length;
    return used;
  }

  read(file: string): Uint8Array | undefined {
    const bytes = this.failing ? undefined : this.#files.get(file);
    return bytes && new Uint8Array(bytes);
  }

  write(file: string, bytes: Uint8Array): boolean {
    return this.#change({ type: "write", file, bytes: takeBytes(bytes, "what is written") });
  }

  append(file: string, bytes: Uint8Array): boolean {
    return this.#change({ type: "append", file, bytes: takeBytes(bytes, "what is appended") });
  }

  remove(file: string): boolean {
    return this.#change({ type: "remove", file, bytes: new Uint8Array() });
  }

  #change(write: DiskWrite): boolean {
    takeText(write.file, "a file's name");
    if (this.failing) return false;
    applyWrite(this.#files, write);
    this.#onWrite(write);
    return true;
  }
}

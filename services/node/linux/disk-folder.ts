/**
 * A node's disk as a real folder, for one life of its program. A disk holds only names and bytes. So an empty folder is
 * kept as an empty file whose name ends in a slash, and links, pipes, sockets, modes and times are not kept.
 */
import { isUtf8 } from "node:buffer";
import { chmodSync, lstatSync, mkdirSync, readdirSync, readFileSync, type Stats, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import type { Disk } from "../../../shared/kernel/disk.ts";
import { messageOf, ProgramRefusal, UnreachableError } from "../../../shared/kernel/errors.ts";

/** The whole disk is held in memory, and crosses the broker in one message at each power-on. */
export const DISK_LIMITS = { bytes: 16 * 1024 * 1024, files: 10_000 } as const;

const NOTHING = Buffer.alloc(0);
const OWNER_READS = { file: 0o400, folder: 0o500 } as const;

/** The errors for a name that the file system cannot hold, or that needs a folder where a file is. */
const UNFIT_NAME = new Set(["ENAMETOOLONG", "ENOTDIR", "EEXIST", "EISDIR"]);

const staysInside = (name: string) =>
  name
    .replace(/\/$/, "")
    .split("/")
    .every((part) => !/^\.{0,2}$|\0/.test(part));

const looksExecutable = (bytes: Uint8Array) =>
  ["#!", "\x7fELF"].some((magic) => Buffer.from(magic).equals(bytes.subarray(0, magic.length)));

/** A program may take away its own right to read, and what it stored must still be kept. */
function withRights<T>(path: string, { mode }: Stats, rights: number, read: () => T): T {
  if ((mode & rights) === rights) return read();
  chmodSync(path, mode | rights);
  try {
    return read();
  } finally {
    chmodSync(path, mode);
  }
}

export class DiskFolder {
  readonly #path: string;
  readonly #disk: Disk;
  readonly #node: string;
  /** The files that the disk and the folder had in common when they were last compared. */
  readonly #synced = new Map<string, Uint8Array>();

  /**
   * Fills the empty folder at `path`. A file whose name cannot be a path there stays on the disk, hidden from the
   * program.
   */
  constructor(path: string, disk: Disk, node: string) {
    this.#path = path;
    this.#disk = disk;
    this.#node = node;
    for (const name of disk.list().filter(staysInside)) {
      const bytes = disk.read(name);
      if (bytes && this.#place(name, bytes)) this.#synced.set(name, bytes);
    }
  }

  /**
   * Writes to the disk what has changed in the folder. Call it only while the program is stopped. It compares contents,
   * since a file's times are too coarse to show every change. Throws a `ProgramRefusal` if the folder holds too much.
   */
  sync(): void {
    const files = this.#readAll();
    for (const name of this.#synced.keys()) {
      if (!files.has(name) && this.#disk.remove(name)) this.#synced.delete(name);
    }
    for (const [name, bytes] of files) if (this.#store(name, bytes)) this.#synced.set(name, bytes);
  }

  #store(name: string, bytes: Buffer): boolean {
    const before = this.#synced.get(name);
    if (!before || !bytes.subarray(0, before.length).equals(before)) return this.#disk.write(name, bytes);
    return bytes.length === before.length || this.#disk.append(name, bytes.subarray(before.length));
  }

  #place(name: string, bytes: Uint8Array): boolean {
    const path = join(this.#path, name);
    const isFolder = name.endsWith("/");
    if (isFolder && bytes.length > 0) return false;
    try {
      mkdirSync(isFolder ? path : dirname(path), { recursive: true });
      if (!isFolder) writeFileSync(path, bytes, { mode: looksExecutable(bytes) ? 0o755 : 0o644 });
      return true;
    } catch (error) {
      if (UNFIT_NAME.has((error as NodeJS.ErrnoException).code ?? "")) return false;
      throw new UnreachableError(`cannot put the disk of node ${this.#node} in ${this.#path}: ${messageOf(error)}`);
    }
  }

  #readAll(): Map<string, Buffer> {
    const files = new Map<string, Buffer>();
    let size = 0;
    const add = (name: string, length: number, read: () => Buffer) => {
      size += length;
      if (size > DISK_LIMITS.bytes) throw this.#tooFull(`${DISK_LIMITS.bytes / 2 ** 20} MB`, name);
      if (files.size >= DISK_LIMITS.files) throw this.#tooFull(`${DISK_LIMITS.files} files`, name);
      files.set(name, read());
    };
    const visit = (name: string) => {
      const path = join(this.#path, name);
      const stats = lstatSync(path);
      if (stats.isFile())
        add(name, stats.size, () => withRights(path, stats, OWNER_READS.file, () => readFileSync(path)));
      if (!stats.isDirectory()) return;
      const before = files.size;
      withRights(path, stats, OWNER_READS.folder, () => {
        const entries = readdirSync(path, "buffer").filter((entry) => isUtf8(entry));
        for (const entry of entries.map(String).sort()) visit(join(name, entry));
      });
      if (name !== "" && files.size === before) add(`${name}/`, 0, () => NOTHING);
    };
    try {
      visit("");
    } catch (error) {
      if (error instanceof ProgramRefusal) throw error;
      throw new ProgramRefusal(
        `node ${this.#node}: what its program left on {disk} cannot be read: ${messageOf(error)}`,
      );
    }
    return files;
  }

  #tooFull(limit: string, name: string): Error {
    const cause = `its program has put more than ${limit} on {disk}, counting ${JSON.stringify(name)}`;
    return new ProgramRefusal(`node ${this.#node}: ${cause}; write less, or write to a real folder instead`);
  }
}

/** A record in a tar archive, as the page's Download gives it. Its contents say what it is, and its name does not matter. */
import { createReadStream, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, posix, win32 } from "node:path";
import { buffer } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import { createGunzip } from "node:zlib";
import type { TarHeader } from "modern-tar";
import { unpackTar } from "modern-tar/fs";
import { InputError, messageOf } from "../kernel/errors.ts";
import { removeWithThisProcess } from "../process/leftovers.ts";
import { writeFailure, writing } from "../process/writing.ts";
import { RecordReader } from "./reader.ts";
import { RECORD_FILES } from "./writer.ts";

const GZIP_MARK = "1f8b";
const RECORDS_NAMED = 3;
const WANTED = new Set<string>(Object.values(RECORD_FILES).filter((name) => name !== RECORD_FILES.disks));

/** By its path in the archive, the name that a file has been unpacked under. No name of the archive's reaches the disk. */
type Copies = Map<string, string>;

const copyOf = (archive: string) => `a copy of ${archive} in ${tmpdir()}`;

/** Holds the copy of every archive that this process opens. */
let allCopies: string | undefined;

function temporaryFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), "multidrop-records-"));
  const forget = removeWithThisProcess(folder);
  process.once("exit", () => {
    rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
    forget();
  });
  return folder;
}

function requirePlainEntry(archive: string, { name, type }: TarHeader): void {
  const refusal = (reason: string) => new InputError(`${archive} is not a record: ${JSON.stringify(name)} ${reason}`);
  if (win32.isAbsolute(name) || name.split("/").includes("..")) throw refusal("lies outside the archive");
  if (type === "link" || type === "symlink") throw refusal("is a link, and a record has none");
  if (type !== "file" && type !== "directory") throw refusal("is neither a file nor a folder");
}

/** Before its first entry, nothing shows that a file is a tar archive at all. */
function failureOf(archive: string, error: unknown, hasEntries: boolean): unknown {
  if (error instanceof InputError) return error;
  const { code, syscall, message } = error as NodeJS.ErrnoException;
  if (syscall) return writeFailure(copyOf(archive), error);
  if (!hasEntries && !code?.startsWith("Z_")) {
    return new InputError(`${archive} is not a record; give a record's folder, or a .tar.gz or .tar of one`);
  }
  const isCutOff = code === "Z_BUF_ERROR" || message.includes("truncated");
  return new InputError(`${archive} is ${isCutOff ? "cut off" : `damaged (${message})`}; download or copy it again`);
}

async function unpack(archive: string, folder: string): Promise<Copies> {
  const mark = await buffer(createReadStream(archive, { end: 1 })).catch((error: unknown) => {
    throw new InputError(`cannot read ${archive}: ${messageOf(error)}`);
  });
  const copies: Copies = new Map();
  let entries = 0;
  const files = unpackTar(folder, {
    strict: true,
    fmode: 0o600,
    filter(header) {
      entries++;
      requirePlainEntry(archive, header);
      return header.type === "file" && WANTED.has(posix.basename(header.name));
    },
    map(header) {
      copies.set(posix.normalize(header.name), String(entries));
      return { ...header, name: String(entries) };
    },
  });
  const gunzip = mark.toString("hex") === GZIP_MARK ? [createGunzip()] : [];
  await pipeline([createReadStream(archive), ...gunzip, files]).catch((error: unknown) => {
    throw failureOf(archive, error, entries > 0);
  });
  return copies;
}

/** The record's folder within the archive. A node's disk may hold files of any name. */
function rootOf(archive: string, copies: Copies): string {
  const has = (folder: string, name: string) => copies.has(posix.join(folder, name));
  const likely = [...new Set([...copies.keys()].map((path) => posix.dirname(path)))].filter(
    (folder) => has(folder, RECORD_FILES.scenario) && has(folder, RECORD_FILES.trace),
  );
  const isOnDisk = (folder: string) =>
    likely.some((root) => folder.startsWith(posix.join(root, RECORD_FILES.disks, "/")));
  const roots = likely.filter((folder) => !isOnDisk(folder)).sort();
  const [root] = roots;
  if (root === undefined) {
    throw new InputError(
      `${archive} holds no record: no folder in it has both ${RECORD_FILES.scenario} and ${RECORD_FILES.trace}`,
    );
  }
  if (roots.length === 1) return root;
  const named = [...roots.slice(0, RECORDS_NAMED), ...(roots.length > RECORDS_NAMED ? ["…"] : [])].join(", ");
  throw new InputError(`${archive} holds ${roots.length} records (${named}); unpack it, and name one`);
}

/** The copy lasts as long as this process. */
export async function openArchive(archive: string): Promise<RecordReader> {
  const folder = writing(copyOf(archive), () => {
    allCopies ??= temporaryFolder();
    return mkdtempSync(join(allCopies, "record-"));
  });
  const copies = await unpack(archive, folder);
  const root = rootOf(archive, copies);
  return new RecordReader(archive, {
    // The archive stands for its top folder, so a relative path leads where it would if that were unpacked beside it.
    place: join(archive, ...root.split("/").slice(1)),
    pathOf: (name) => join(folder, copies.get(posix.join(root, name)) ?? name),
  });
}

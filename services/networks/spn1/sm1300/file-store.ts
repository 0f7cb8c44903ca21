/**
 * The SM-1300's disk. A file being written is tentative: it has no name in the directory, and any
 * older file of that name stays, until it is closed. So no failure leaves part of a file behind.
 */
import { concatBytes, fromUtf8, toUtf8 } from "../../../../shared/kernel/bytes.ts";
import type { Disk } from "../../../../shared/kernel/disk.ts";
import { MEMORY_BYTES } from "../mcl/program.ts";
import { type FileFunction, isRead, LAST_MEASUREMENT, SPECTRUM_TYPES, unpackLabel } from "../operations.ts";
import { unpackSpectrum } from "../spectrum.ts";
import { speText } from "./spe.ts";

const BLOCK_BYTES = 512;
const EXPORT_SUFFIX = ".Spe";
const EXTENSIONS: Readonly<Record<FileFunction, string>> = {
  RDF: "MCL",
  WRF: "MCL",
  WRS: "SPC",
  WRA: "SPC",
  LOAD: "BIN",
};

export interface OpenFile {
  readonly operation: FileFunction;
  readonly name: string;
  /** For a read, the whole file. For a write, what has been written so far. */
  readonly content: Uint8Array;
  /** The largest size to which the file may grow. */
  readonly roomBytes: number;
}

/** A file, or the message that says why not. */
export type Attempt = OpenFile | string;

const padded = (value: number, digits: number) => String(value).padStart(digits, "0");
const allocated = (bytes: number) => BLOCK_BYTES * Math.max(1, Math.ceil(bytes / BLOCK_BYTES));

/** Buffer 1, measurement 7 and type 10 give B1M0007T010. */
function automaticName(request: Uint8Array): string | undefined {
  const label = unpackLabel(request);
  if (!label || !SPECTRUM_TYPES.has(label.spectrumType) || label.measurement > LAST_MEASUREMENT) return undefined;
  return `B${label.buffer}M${padded(label.measurement, 4)}T${padded(label.spectrumType, 3)}`;
}

export class FileStore {
  readonly #disk: Disk;
  readonly #capacityBytes: number;

  constructor(disk: Disk, capacityBytes: number) {
    this.#disk = disk;
    this.#capacityBytes = capacityBytes;
  }

  get directory(): { name: string; bytes: number }[] {
    return this.#disk.list().map((name) => ({ name, bytes: this.#disk.size(name) ?? 0 }));
  }

  /** The `.Spe` copies are the emulator's doing, and take no room. */
  get freeBytes(): number {
    const own = this.directory.filter(({ name }) => !name.endsWith(EXPORT_SUFFIX));
    return Math.max(0, this.#capacityBytes - own.reduce((used, { bytes }) => used + allocated(bytes), 0));
  }

  /** The name as the directory spells it. */
  find(name: string): string | undefined {
    return this.#disk.list().find((known) => known.toUpperCase() === name.toUpperCase());
  }

  open(operation: FileFunction, request: Uint8Array): Attempt {
    const given = (operation === "WRA" ? automaticName(request) : fromUtf8(request)) ?? "";
    const [, stem, extension] = /^([\w-]{1,32})(?:\.([A-Z\d]{1,3}))?$/.exec(given.toUpperCase()) ?? [];
    if (!stem) return `BAD FILE NAME ${JSON.stringify(given.slice(0, 40))}`;
    const name = `${stem}.${extension && extension !== "SPE" ? extension : EXTENSIONS[operation]}`;
    if (this.#disk.failing) return `DISK ERROR ON ${name}`;
    if (isRead(operation)) return this.#openToRead(operation, this.find(name) ?? this.find(given) ?? name);
    const roomBytes = Math.min(this.freeBytes - (this.freeBytes % BLOCK_BYTES), MEMORY_BYTES);
    if (roomBytes === 0) return `DISK FULL, NO ROOM FOR ${name}`;
    return { operation, name: this.find(name) ?? name, content: new Uint8Array(), roomBytes };
  }

  write(file: OpenFile, data: Uint8Array): Attempt {
    if (this.#disk.failing) return `DISK ERROR ON ${file.name}`;
    if (file.content.length + data.length > file.roomBytes) return `DISK FULL, NO ROOM FOR ${file.name}`;
    return { ...file, content: concatBytes(file.content, data) };
  }

  close(file: OpenFile): Attempt {
    const { operation, name, content } = file;
    if (!this.#disk.write(name, content)) return `DISK ERROR ON ${name}`;
    const spectrum = operation === "WRF" ? undefined : unpackSpectrum(content);
    // A name has one dot at most, so no two files get the same copy.
    const stem = name.replace(/\.SPC$/i, "");
    const copy = stem + EXPORT_SUFFIX;
    if (spectrum) this.#disk.write(copy, toUtf8(speText(spectrum, stem)));
    else if (this.#disk.size(copy) !== undefined) this.#disk.remove(copy);
    return file;
  }

  #openToRead(operation: FileFunction, name: string): Attempt {
    const content = this.#disk.read(name);
    if (!content) return `FILE NOT FOUND: ${name}`;
    if (content.length > MEMORY_BYTES) return `${name} IS LARGER THAN THE CONTROLLER'S MEMORY`;
    return { operation, name, content, roomBytes: 0 };
  }
}

/** A journal of any length in bounded memory. What is beyond that bound goes to a temporary file that has no name. */
import { randomUUID } from "node:crypto";
import { closeSync, openSync, readSync, unlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Journal, JournalEntry } from "../engine/journal.ts";
import { messageOf, UnreachableError } from "../kernel/errors.ts";

const PAGE_CHARACTERS = 64 * 1024;

/** More than lies between two bases, so that only a whole run's journal needs a file. */
const RESIDENT_BYTES = 8 * 1024 * 1024;

/** A journal as it stood at one moment. */
export interface SpooledJournal extends Journal {
  readonly length: number;
  from(index: number): Journal;
}

interface Page {
  readonly firstEntry: number;
  /** Its entries, a line each. */
  read(): Buffer;
}

/** Any number of snapshots may share a file, so it is closed when the last of them has been collected. */
const openFiles = new FinalizationRegistry(closeSync);

class PageFile {
  readonly #descriptor: number;
  #size = 0;

  constructor() {
    const path = join(tmpdir(), `multidrop-journal-${randomUUID()}`);
    this.#descriptor = openSync(path, "ax+", 0o600);
    openFiles.register(this, this.#descriptor);
    unlinkSync(path);
  }

  add(bytes: Buffer): Page["read"] {
    const [position, length] = [this.#size, bytes.length];
    writeFileSync(this.#descriptor, bytes);
    this.#size += length;
    return () => {
      const page = Buffer.allocUnsafe(length);
      return page.subarray(0, readSync(this.#descriptor, page, 0, length, position));
    };
  }
}

const resident = (bytes: Buffer) => () => bytes;

const linesOf = (page: Page) => page.read().toString().split("\n");

export class JournalSpool {
  readonly #pages: Page[] = [];
  /** The entries after the last page. */
  #lines: string[] = [];
  #characters = 0;
  #length = 0;
  #roomBytes: number;
  #file: PageFile | undefined;

  constructor(residentBytes = RESIDENT_BYTES) {
    this.#roomBytes = residentBytes;
  }

  get length(): number {
    return this.#length;
  }

  push(entry: JournalEntry): void {
    const line = JSON.stringify(entry);
    this.#lines.push(line);
    this.#length++;
    this.#characters += line.length;
    if (this.#characters < PAGE_CHARACTERS) return;
    const read = this.#keep(Buffer.from(this.#lines.join("\n")));
    this.#pages.push({ firstEntry: this.#length - this.#lines.length, read });
    this.#lines = [];
    this.#characters = 0;
  }

  truncate(length: number): void {
    if (length >= this.#length) return;
    let firstEntry = this.#length - this.#lines.length;
    const [page] =
      firstEntry > length ? this.#pages.splice(this.#pages.findLastIndex((each) => each.firstEntry <= length)) : [];
    if (page) [firstEntry, this.#lines] = [page.firstEntry, linesOf(page)];
    this.#lines.length = length - firstEntry;
    this.#characters = this.#lines.join("").length;
    this.#length = length;
  }

  snapshot(): SpooledJournal {
    const { length } = this;
    const last = { firstEntry: length - this.#lines.length, read: resident(Buffer.from(this.#lines.join("\n"))) };
    const pages = this.#lines.length > 0 ? [...this.#pages, last] : [...this.#pages];
    const from = (index: number): Journal => ({
      *[Symbol.iterator]() {
        for (const page of pages.slice(pages.findLastIndex(({ firstEntry }) => firstEntry <= index))) {
          for (const line of linesOf(page).slice(Math.max(0, index - page.firstEntry))) yield JSON.parse(line);
        }
      },
    });
    return { ...from(0), length, from };
  }

  #keep(bytes: Buffer): Page["read"] {
    this.#roomBytes -= bytes.length;
    if (this.#roomBytes >= 0) return resident(bytes);
    try {
      this.#file ??= new PageFile();
      return this.#file.add(bytes);
    } catch (error) {
      throw new UnreachableError(
        `cannot keep the journal in ${tmpdir()}: ${messageOf(error)}; make room, or set TMPDIR`,
      );
    }
  }
}

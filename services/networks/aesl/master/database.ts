import { fromUtf8, sameBytes, toUtf8 } from "../../../../shared/kernel/bytes.ts";
import { SECOND } from "../../../../shared/kernel/time.ts";
import { databaseFile, REQUEST, specificationFile } from "../application.ts";
import { emitSeconds, formatDateTime, parseDateTime } from "../calendar.ts";
import type { Handlers } from "../handlers.ts";
import { Refusal } from "../job.ts";
import { LONGEST_SPECIFICATION } from "../specification.ts";
import type { MasterEnv } from "./settings.ts";

/** The clock-calendar runs on a battery, so how far it has been moved outlasts a power cut. */
const CLOCK_FILE = "config/clock";

const FAILING = "the database's disk is failing";

/** What the central system keeps: specifications, records and the master clock. */
export class Database {
  /** How many records it has stored since power-on. */
  recordsStored = 0;
  readonly #env: MasterEnv;
  readonly #secondsAtZero: number;
  #clockMovedSeconds: number | undefined;

  constructor(env: MasterEnv) {
    this.#env = env;
    this.#secondsAtZero = parseDateTime(env.options.date);
  }

  /** `undefined` if the disk has been failing since power-on. */
  get seconds(): number | undefined {
    const { disk } = this.#env;
    const file = disk.size(CLOCK_FILE) === undefined ? toUtf8("0") : disk.read(CLOCK_FILE);
    const moved = this.#clockMovedSeconds ?? (file && (Number(fromUtf8(file)) || 0));
    return moved === undefined ? undefined : this.#secondsAtZero + moved + this.#env.now() / SECOND;
  }

  get dateTime(): string {
    return formatDateTime(this.#knownSeconds());
  }

  setClock(seconds: number): void {
    const moved = seconds - this.#secondsAtZero - this.#env.now() / SECOND;
    this.write(CLOCK_FILE, toUtf8(String(moved)));
    this.#clockMovedSeconds = moved;
  }

  specification(name: string): Uint8Array {
    const { disk } = this.#env;
    const size = disk.size(specificationFile(name));
    if (size === undefined) {
      throw new Refusal(
        `the database has no specification ${name}; it has ${this.specifications.slice(0, 16).join(", ")}`,
      );
    }
    if (size > LONGEST_SPECIFICATION) throw new Refusal(`${name} is longer than ${LONGEST_SPECIFICATION} bytes`);
    return this.read(specificationFile(name));
  }

  get specifications(): string[] {
    const folder = specificationFile("");
    return this.#env.disk.list(folder).map((file) => file.slice(folder.length));
  }

  storeSpecification(name: string, bytes: Uint8Array): void {
    this.write(specificationFile(name), bytes);
  }

  /** False if the database has it already, as after a power cut between storing a record and marking it. */
  storeRecord(station: number, name: string, record: Uint8Array): boolean {
    for (let copy = 1; ; copy++) {
      const file = databaseFile(station, name, copy);
      if (this.#env.disk.size(file) === undefined) {
        this.write(file, record);
        this.#env.note("record-stored", { station, name, file });
        this.recordsStored++;
        return true;
      }
      if (sameBytes(this.read(file), record)) return false;
    }
  }

  read(file: string): Uint8Array {
    const { disk } = this.#env;
    const bytes = disk.read(file);
    if (!bytes) throw new Refusal(disk.size(file) === undefined ? `the database has no ${file}` : FAILING);
    return bytes;
  }

  /** What serves the stations' stock requests. */
  get handlers(): Handlers {
    return {
      [REQUEST.time]: ({ station }) => this.#time(station),
      [REQUEST.file]: ({ station, text }) => this.#file(station, text),
    };
  }

  #time(station: number): Uint8Array {
    const seconds = this.#knownSeconds();
    this.#env.note("time-served", { station, seconds });
    return emitSeconds(Math.round(seconds));
  }

  #file(station: number, name: string): Uint8Array {
    const bytes = this.specification(name);
    this.#env.note("file-served", { station, name, bytes: bytes.length });
    return bytes;
  }

  #knownSeconds(): number {
    const { seconds } = this;
    if (seconds === undefined) throw new Refusal(FAILING);
    return seconds;
  }

  remove(file: string): void {
    if (!this.#env.disk.remove(file)) throw new Refusal(FAILING);
  }

  write(file: string, bytes: Uint8Array): void {
    const { disk, settings } = this.#env;
    if (disk.usedBytes - (disk.size(file) ?? 0) + bytes.length > settings.databaseCapacity) {
      this.#env.note("database-full");
      throw new Refusal("the database's disk is full");
    }
    if (!disk.write(file, bytes)) throw new Refusal(FAILING);
  }
}

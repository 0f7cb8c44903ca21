import { fromUtf8, sameBytes, toUtf8 } from "../../../../shared/kernel/bytes.ts";
import { SECOND } from "../../../../shared/kernel/time.ts";
import { ANSWER, databaseFile, REQUEST, segmentOf, specificationFile, textOf } from "../application.ts";
import { emitSeconds, parseDateTime } from "../calendar.ts";
import { Refusal } from "../job.ts";
import { LONGEST_SPECIFICATION } from "../specification.ts";
import type { MasterEnv } from "./settings.ts";

/** The clock-calendar runs on a battery, so how far it has been moved outlasts a power cut. */
const CLOCK_FILE = "config/clock";

const FAILING = "the database's disk is failing";

/** What the central system keeps: specifications, records and the master clock. */
export class Database {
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

  setClock(seconds: number): void {
    const moved = seconds - this.#secondsAtZero - this.#env.now() / SECOND;
    this.#write(CLOCK_FILE, toUtf8(String(moved)));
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
    this.#write(specificationFile(name), bytes);
  }

  /** False if the database has it already, as after a power cut between storing a record and marking it. */
  storeRecord(station: number, name: string, record: Uint8Array): boolean {
    for (let copy = 1; ; copy++) {
      const file = databaseFile(station, name, copy);
      if (this.#env.disk.size(file) === undefined) {
        this.#write(file, record);
        this.#env.note("record-stored", { station, name, file });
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

  /** The response to a station's request segment. */
  answer(station: number, request: Uint8Array): Uint8Array {
    try {
      return segmentOf(ANSWER.done, request[0] === REQUEST.time ? this.#time(station) : this.#file(station, request));
    } catch (error) {
      if (error instanceof Refusal) return segmentOf(ANSWER.refused, error.message);
      throw error;
    }
  }

  #time(station: number): Uint8Array {
    const { seconds } = this;
    if (seconds === undefined) throw new Refusal(FAILING);
    this.#env.note("time-served", { station, seconds });
    return emitSeconds(Math.round(seconds));
  }

  #file(station: number, request: Uint8Array): Uint8Array {
    if (request[0] !== REQUEST.file) throw new Refusal(`there is no request ${request[0]}`);
    const bytes = this.specification(textOf(request));
    this.#env.note("file-served", { station, name: textOf(request), bytes: bytes.length });
    return bytes;
  }

  #write(file: string, bytes: Uint8Array): void {
    const { disk, settings } = this.#env;
    if (disk.usedBytes - (disk.size(file) ?? 0) + bytes.length > settings.databaseCapacity) {
      this.#env.note("database-full");
      throw new Refusal("the database's disk is full");
    }
    if (!disk.write(file, bytes)) throw new Refusal(FAILING);
  }
}

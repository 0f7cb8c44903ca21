/**
 * DOS drives and directories on the node's flat disk. Drive C is the disk itself, so a scenario's
 * `files` are there; the floppies are its folders `A:` and `B:`. Letter case is kept and not compared.
 */
import { fromUtf8, toUtf8 } from "../../../../shared/kernel/bytes.ts";
import { InputError } from "../../../../shared/kernel/errors.ts";
import type { NodeEnv } from "../../../../shared/kernel/node.ts";
import { beforeEndMark, decodeCharacters, markUnreadable } from "../../../../shared/kernel/text.ts";
import { toText } from "../packets/characters.ts";

/** Ours: a PC XT with two floppies and a hard disk. */
const CAPACITY: Readonly<Record<string, number>> = { A: 360 * 1024, B: 360 * 1024, C: 10 * 1024 * 1024 };
const CLUSTER_BYTES = 1024;
const MAX_PATH_LENGTH = 128;

/** Each directory that the PC has written in has one of these: a line for each file, with its time. */
const CATALOGUE = "|catalogue";

interface Path {
  readonly drive: string;
  readonly parts: readonly string[];
}

const keyOf = ({ drive, parts }: Path) => [...(drive === "C" ? [] : [`${drive}:`]), ...parts].join("/");
const shown = ({ drive, parts }: Path) => `${drive}:\\${parts.join("\\")}`;
const parentOf = ({ drive, parts }: Path): Path => ({ drive, parts: parts.slice(0, -1) });
const within = ({ drive, parts }: Path, name: string): Path => ({ drive, parts: [...parts, name] });
const same = (a: string, b: string) => a.toLowerCase() === b.toLowerCase();
const clustered = (bytes: number) => Math.max(1, Math.ceil(bytes / CLUSTER_BYTES)) * CLUSTER_BYTES;

/** Its methods throw an `InputError` that says what DOS would have refused. */
export class Dos {
  readonly #env: Pick<NodeEnv, "disk" | "now">;
  readonly #current = new Map<string, readonly string[]>();
  #drive = "C";

  constructor(env: Pick<NodeEnv, "disk" | "now">) {
    this.#env = env;
  }

  get directory(): string {
    return shown(this.#resolve("."));
  }

  changeDrive(given: string): void {
    this.#drive = this.#resolve(`${given.replace(/:$/, "")}:`).drive;
  }

  changeDirectory(given: string): void {
    const path = this.#existingDirectory(this.#resolve(given));
    this.#current.set(path.drive, path.parts);
  }

  makeDirectory(given: string): void {
    const path = this.#vacant(this.#resolve(given));
    this.#requireRoom(path, 0);
    this.#require(this.#env.disk.write(keyOf(within(path, CATALOGUE)), new Uint8Array()));
    this.#stamp(path, this.#env.now());
  }

  read(given: string): Uint8Array {
    const bytes = this.#env.disk.read(keyOf(this.#existingFile(this.#resolve(given))));
    this.#require(bytes !== undefined);
    return bytes ?? new Uint8Array();
  }

  /** Up to its closing Ctrl-Z, with its own line ends. */
  readText(given: string): string {
    const bytes = this.read(given);
    const text = toText(beforeEndMark(bytes));
    return /^\p{ASCII}*$/u.test(text) ? text : markUnreadable(decodeCharacters(bytes));
  }

  /** Gives the file's full name. */
  write(given: string, bytes: Uint8Array, mode: "write" | "append" = "write"): string {
    const path = this.#resolve(given);
    const size = this.#env.disk.size(keyOf(path));
    if (size === undefined) this.#vacant(path);
    this.#requireRoom(path, bytes.length + (mode === "append" ? (size ?? 0) : 0));
    this.#require(this.#env.disk[mode](keyOf(path), bytes));
    this.#stamp(path, this.#env.now());
    return shown(path);
  }

  delete(given: string): void {
    const path = this.#existingFile(this.#resolve(given));
    this.#require(this.#env.disk.remove(keyOf(path)));
    this.#stamp(path, undefined);
  }

  rename(given: string, givenAnew: string): void {
    const from = this.#existingFile(this.#resolve(given));
    const to = this.#vacant(this.#resolve(givenAnew));
    if (from.drive !== to.drive) throw new InputError("a file cannot be renamed to another drive");
    const writtenNs = this.#stamps(parentOf(from)).get(from.parts.at(-1) ?? "");
    this.#require(this.#env.disk.write(keyOf(to), this.read(given)));
    this.delete(given);
    this.#stamp(to, writtenNs);
  }

  /** One file, or all that is in a directory. A file from the scenario was written at time 0. */
  entries(given: string) {
    const path = this.#resolve(given);
    const isDirectory = this.#isDirectory(path);
    const directory = isDirectory ? path : parentOf(this.#existingFile(path));
    const stamps = this.#stamps(directory);
    return (isDirectory ? this.#namesIn(path) : path.parts.slice(-1))
      .filter((name) => name !== CATALOGUE)
      .map((name) => ({
        name,
        bytes: this.#env.disk.size(keyOf(within(directory, name))),
        writtenNs: stamps.get(name) ?? 0,
      }));
  }

  /** Resolves a path. The parts that already exist get the letter case that they have on the disk. */
  #resolve(given: string): Path {
    const [, letter = this.#drive, rest = ""] = /^(?:([^:]*):)?(.*)$/s.exec(given) ?? [];
    const drive = letter.toUpperCase();
    if (!Object.hasOwn(CAPACITY, drive))
      throw new InputError(`there is no drive ${JSON.stringify(letter)}; use A, B or C`);
    if (/[<>:"|?*\p{Cc}]/u.test(rest))
      throw new InputError(`${JSON.stringify(given)} has a character that DOS does not allow in a name`);
    let path: Path = { drive, parts: /^[\\/]/.test(rest) ? [] : (this.#current.get(drive) ?? []) };
    for (const part of rest.split(/[\\/]/)) {
      if (part === "..") path = parentOf(path);
      else if (part !== "" && part !== ".") {
        const names = this.#namesIn(path);
        path = within(path, names.includes(part) ? part : (names.find((name) => same(name, part)) ?? part));
      }
      if (shown(path).length > MAX_PATH_LENGTH) throw new InputError(`a path is at most ${MAX_PATH_LENGTH} characters`);
    }
    return path;
  }

  #namesIn(directory: Path): string[] {
    const prefix = keyOf(within(directory, ""));
    const names = this.#env.disk.list(prefix).map((key) => key.slice(prefix.length).split("/")[0] ?? "");
    return [...new Set(names)].filter((name) => !/^[AB]:$/.test(name));
  }

  #isDirectory(path: Path): boolean {
    return path.parts.length === 0 || this.#namesIn(path).length > 0;
  }

  #existingDirectory(path: Path): Path {
    if (!this.#isDirectory(path)) throw new InputError(`there is no directory ${shown(path)}`);
    return path;
  }

  #existingFile(path: Path): Path {
    if (this.#env.disk.size(keyOf(path)) !== undefined) return path;
    throw new InputError(this.#isDirectory(path) ? `${shown(path)} is a directory` : `there is no file ${shown(path)}`);
  }

  #vacant(path: Path): Path {
    const taken = this.#isDirectory(path) || this.#env.disk.size(keyOf(path)) !== undefined;
    if (taken) throw new InputError(`${shown(path)} already exists`);
    this.#existingDirectory(parentOf(path));
    return path;
  }

  #requireRoom(path: Path, bytes: number): void {
    const { disk } = this.#env;
    const others = disk
      .list()
      .filter((key) => (/^([AB]):\//.exec(key)?.[1] ?? "C") === path.drive && key !== keyOf(path));
    const needed = others.reduce((sum, key) => sum + clustered(disk.size(key) ?? 0), clustered(bytes));
    if (needed > (CAPACITY[path.drive] ?? 0)) throw new InputError(`drive ${path.drive} is full`);
  }

  #require(diskWorked: boolean): void {
    if (!diskWorked) throw new InputError("disk error: the drive is not ready");
  }

  #stamps(directory: Path): Map<string, number> {
    const lines = fromUtf8(this.#env.disk.read(keyOf(within(directory, CATALOGUE))) ?? new Uint8Array());
    return new Map([...lines.matchAll(/^(\d+) (.+)$/gm)].map(([, ns, name = ""]) => [name, Number(ns)]));
  }

  #stamp(path: Path, writtenNs: number | undefined): void {
    const stamps = this.#stamps(parentOf(path));
    const name = path.parts.at(-1) ?? "";
    if (writtenNs === undefined) stamps.delete(name);
    else stamps.set(name, writtenNs);
    const lines = [...stamps].map(([file, ns]) => `${ns} ${file}\n`).join("");
    this.#env.disk.write(keyOf(within(parentOf(path), CATALOGUE)), toUtf8(lines));
  }
}

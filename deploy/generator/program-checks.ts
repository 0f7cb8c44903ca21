/** Refuses a node's program that would not start in a container, as far as its files and settings show. */

import { existsSync, readFileSync, realpathSync, statSync } from "node:fs";
import { basename, isAbsolute, resolve } from "node:path";
import { InputError } from "../../shared/kernel/errors.ts";
import { isFile } from "../../shared/process/paths.ts";
import { DISK, type ExecSettings, folderOf } from "../../shared/scenario/exec-settings.ts";
import { isWithin } from "../../shared/scenario/origin.ts";
import type { Scenario } from "../../shared/scenario/scenario.ts";
import { neededLibraries } from "./elf.ts";

/** What Node's images on Debian are sure to have. */
const BASE_PROGRAMS = ["node", "npm", "npx", "sh", "bash", "dash", "perl", "env"];
const BASE_LIBRARY = /^(ld-linux|lib(c|m|dl|rt|pthread|util|resolv|gcc_s|stdc\+\+)\.so)/;

const unlessInBase = (program: string) => (BASE_PROGRAMS.includes(basename(program)) ? [] : [program]);

const SYSTEM_PROGRAM = /^(\/usr)?\/s?bin\/[^/]+$/;
const INTERPRETER = /^#!\s*(?:\S*\/env\s+(?:-S\s+)?)?(\S+)/;

export interface Program {
  readonly node: string;
  readonly exec: ExecSettings;
  /** The files of the scenario's folder that its command names. */
  readonly files: readonly string[];
  /** The one of those files that is run, unless it is yet to be built. */
  readonly executable?: string;
}

class Checks {
  readonly #where: string;
  readonly #exec: ExecSettings;
  readonly #home: string;
  readonly #folder: string;

  constructor(where: string, exec: ExecSettings, home: string) {
    this.#where = where;
    this.#exec = exec;
    this.#home = home;
    this.#folder = resolve(home, folderOf(exec) ?? ".");
  }

  run(): Pick<Program, "files" | "executable"> {
    const { command, image, build } = this.#exec;
    if (image !== undefined && !/^\w[\w./:@-]*$/.test(image)) throw this.#refusal("image", "is no image's name");
    if (!isWithin(this.#home, this.#folder)) {
      if (image) return { files: [] };
      throw this.#outside("cwd", this.#folder);
    }
    if (!build && !existsSync(this.#folder)) throw this.#refusal("cwd", `there is no folder ${this.#folder}`);
    const [name = "", ...words] = command;
    const executable = this.#executable(name);
    const files = words.filter((word) => this.#namesFile(word)).map((word) => this.#inFolder(word));
    return { files: executable ? [executable, ...files] : files, executable };
  }

  #refusal(field: string, why: string): InputError {
    return new InputError(`${this.#where}.${field}: ${why}`);
  }

  #outside(field: string, path: string): InputError {
    const fix = "move it there, and name it by a relative path";
    return this.#refusal(field, `containers have only the scenario's folder, and will not find ${path}; ${fix}`);
  }

  /** An absolute path outside the scenario's folder does not count, since it may well name a file of the image. */
  #namesFile(word: string): boolean {
    const path = resolve(this.#folder, word);
    return isFile(path) && (!isAbsolute(word) || isWithin(this.#home, path));
  }

  #inFolder(word: string): string {
    const path = resolve(this.#folder, word);
    const leadsOut = existsSync(path) && !isWithin(realpathSync(this.#home), realpathSync(path));
    if (isAbsolute(word) || !isWithin(this.#home, path) || leadsOut) throw this.#outside("command", word);
    return path;
  }

  #executable(name: string): string | undefined {
    const { image, build } = this.#exec;
    if (name.startsWith(DISK) || (image && isAbsolute(name))) return undefined;
    if (!name.includes("/") || SYSTEM_PROGRAM.test(name)) {
      this.#requirePackages(unlessInBase(name));
      return undefined;
    }
    const file = this.#inFolder(name);
    if (build) return undefined;
    if (!this.#namesFile(name)) {
      const fix = `build it, or say in "build" how the container can`;
      throw this.#refusal("command", `there is no program ${name} in ${this.#folder}; ${fix}`);
    }
    // Windows keeps no such mode, and Docker there lets every file be run.
    if (process.platform !== "win32" && (statSync(file).mode & 0o100) === 0)
      throw this.#refusal("command", `${name} may not be run; allow it with: chmod a+x ${file}`);
    this.#requirePackages(this.#needsOf(name, readFileSync(file)));
    return file;
  }

  /** The interpreter or the libraries that a file needs, beyond those of the base. */
  #needsOf(name: string, content: Buffer): string[] {
    const head = content.toString("utf8", 0, 256);
    if (/^#!.*\r\n/.test(head))
      throw this.#refusal("command", `${name} has Windows line ends, which spoil its #! line; save it with LF`);
    const [, interpreter] = INTERPRETER.exec(head) ?? [];
    if (interpreter) return unlessInBase(interpreter);
    const libraries = neededLibraries(content);
    if (libraries) return libraries.filter((library) => !BASE_LIBRARY.test(library));
    const fix = `say in "build" how the container can build it`;
    throw this.#refusal("command", `${name} is neither a 64-bit Linux program nor a script with a #! line; ${fix}`);
  }

  /** Only Debian's archive knows which package holds a file, so any list of packages is believed. */
  #requirePackages(lacking: readonly string[]): void {
    if (lacking.length === 0 || this.#exec.packages || this.#exec.image) return;
    const fix = "list Debian's packages for that, or write [] if your base image needs none";
    throw this.#refusal("packages", `is missing, and the program needs ${lacking.join(", ")}; ${fix}`);
  }
}

/** A scenario's programs, for containers that have the folder `home` and no other. */
export function checkedPrograms({ name: scenario, nodes }: Scenario, home: string): Program[] {
  return nodes.flatMap(({ name: node, exec }) =>
    exec ? { node, exec, ...new Checks(`${scenario}: nodes.${node}.exec`, exec, home).run() } : [],
  );
}

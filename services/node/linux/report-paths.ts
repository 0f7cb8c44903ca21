import { realpathSync } from "node:fs";
import { namesCode } from "../../../shared/report/stack-lines.ts";

/** Shortens the program's folder to `.` in its stack traces, so that a crash replays wherever its project is. */
export class ReportPaths {
  readonly #pattern: RegExp | undefined;

  constructor(folder: string) {
    // A compiler writes the folder as the shell named it, and the kernel gives it without symbolic links.
    const names = [folder, realPathOf(folder)].filter((name) => name !== "/");
    const escaped = names.map((name) => name.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&"));
    this.#pattern = names.length > 0 ? new RegExp(`(?<=^|[\\s("])(${escaped.join("|")})/`, "g") : undefined;
  }

  shorten(line: string): string {
    return this.#pattern && namesCode(line) ? line.replace(this.#pattern, "./") : line;
  }
}

function realPathOf(folder: string): string {
  try {
    return realpathSync(folder);
  } catch {
    // A program that runs on its disk needs no folder.
    return folder;
  }
}

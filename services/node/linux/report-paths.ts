import { realpathSync } from "node:fs";
import { isFolder } from "../../../shared/process/paths.ts";
import { namesCode } from "../../../shared/report/stack-lines.ts";

/** Shortens this folder to `.` in the lines of a stack trace, so that a crash replays wherever its project is. */
export function pathShortener(folder: string): (line: string) => string {
  // A compiler writes the folder as the shell named it, and the kernel gives it without symbolic links.
  const names = [folder, isFolder(folder) ? realpathSync(folder) : folder].filter((name) => name !== "/");
  const escaped = names.map((name) => name.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&"));
  const pattern = new RegExp(`(?<=^|[\\s("])(${escaped.join("|")})/`, "g");
  return (line) => (names.length > 0 && namesCode(line) ? line.replace(pattern, "./") : line);
}

/** Whether someone typed this command, and is there to end it. */
import { execFileSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";

/** npm's process title holds its arguments. Only these count, since another script may have more to do afterwards. */
const LAUNCHER = /^npm (start|run start|exec)\b/;

interface Job {
  /** The name and the id of the process that leads our group. A shell gives each typed command a group of its own. */
  readonly leader: string;
  readonly group: number;
  /** The group that the terminal's Ctrl-C goes to. */
  readonly foreground: number;
}

function jobFromProc(): Job {
  const stat = readFileSync("/proc/self/stat", "utf8");
  // After the name come the state, the parent, the group, the session, the terminal and its foreground group.
  const [, , group, , , foreground] = stat.slice(stat.lastIndexOf(")") + 2).split(" ");
  return { leader: readFileSync(`/proc/${group}/comm`, "utf8"), group: Number(group), foreground: Number(foreground) };
}

function jobFromPs(): Job {
  const ps = (field: string, pid: number) =>
    execFileSync("ps", ["-o", `${field}=`, "-p", String(pid)], { encoding: "utf8" }).trim();
  const group = Number(ps("pgid", process.pid));
  return { leader: ps("command", group), group, foreground: Number(ps("tpgid", process.pid)) };
}

/** False in a pipe, in CI, in a background job, and in a script, even one that has a terminal. */
export function isAttended(): boolean {
  if (!process.stdin.isTTY || !process.stdout.isTTY || process.env.CI) return false;
  try {
    const { leader, group, foreground } = existsSync("/proc/self/stat") ? jobFromProc() : jobFromPs();
    return group === foreground && (group === process.pid || LAUNCHER.test(leader));
  } catch {
    // The leader has gone, or the system cannot say. To end is then the safer choice.
    return false;
  }
}

/** Child processes and temporary folders that must not outlive this process, even if SIGKILL ends it. */
import { type ChildProcess, spawn } from "node:child_process";
import { resolve } from "node:path";

/**
 * The cleaner's input is a pipe that only we hold, so `read` returns when we have ended. That works on any Unix, and
 * even if the children are frozen. They get five seconds to end in order, and the folders go after them.
 */
const CLEAN_UP = `
read -r _
pids=$1; shift
kill -TERM $pids; kill -CONT $pids
for _ in 1 2 3 4 5; do
  [ -n "$pids" ] && sleep 1
  pids=$(for pid in $pids; do kill -0 $pid && echo $pid; done)
done
kill -KILL $pids
rm -rf -- "$@"`;

const children = new Set<ChildProcess>();
const folders = new Set<string>();
let cleaner: ChildProcess | undefined;

function killChildren(): void {
  for (const child of children) child.kill("SIGKILL");
}

function startCleaner(): ChildProcess {
  const pids = [...children].map(({ pid }) => pid).join(" ");
  const shell = spawn("/bin/sh", ["-c", CLEAN_UP, "multidrop-cleaner", pids, ...folders], {
    stdio: ["pipe", "ignore", "ignore"],
    // Out of reach of a signal to our whole group.
    detached: true,
  });
  shell.unref();
  // Windows has no such shell, and is left with what we do at an ordinary exit.
  return shell.on("error", () => {});
}

/** The new one starts before the old one ends, so there is always one. */
function replaceCleaner(): void {
  const old = cleaner;
  cleaner = children.size + folders.size > 0 ? startCleaner() : undefined;
  old?.kill("SIGKILL");
  process.off("exit", killChildren);
  if (children.size > 0) process.on("exit", killChildren);
}

export function endWithThisProcess<Child extends ChildProcess>(child: Child): Child {
  if (child.pid === undefined) return child;
  children.add(child);
  replaceCleaner();
  return child.once("exit", () => {
    children.delete(child);
    replaceCleaner();
  });
}

/** Gives the function to call once the folder has been removed, or is to be kept. */
export function removeWithThisProcess(folder: string): () => void {
  const path = resolve(folder);
  folders.add(path);
  replaceCleaner();
  return () => {
    if (folders.delete(path)) replaceCleaner();
  };
}

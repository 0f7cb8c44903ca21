import { startMultidrop, startProgram, until } from "./processes.ts";

/** Starts a command that has `--gdb`, and gives it with its address once it waits there. */
export async function waitingForGdb(args, options) {
  const command = startMultidrop(args, options);
  const waiting = () => /^Waiting for gdb on (\S+),/m.exec(command.stderr)?.[1];
  await until(() => waiting() ?? command.status !== undefined);
  if (!waiting()) throw new Error(`it ended without waiting for gdb\n${command.stderr}`);
  return { command, address: waiting() };
}

/** Real gdb, which runs these commands and quits. Its errors are in order with the rest, in `stdout`. */
export function startGdb(address, commands, options) {
  const script = [`target remote ${address}`, ...commands].flatMap((command) => ["-ex", command]);
  const offline = { ...options, env: { DEBUGINFOD_URLS: "" } };
  return startProgram("sh", ["-c", 'exec gdb -q -nx -batch "$@" 2>&1', "gdb", ...script], offline);
}

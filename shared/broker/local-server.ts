import { type ChildProcess, spawn, spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { createInterface } from "node:readline";
import { UnreachableError } from "../kernel/errors.ts";
import { endOf, stopChild } from "../process/children.ts";
import { endWithThisProcess, removeWithThisProcess } from "../process/leftovers.ts";
import { BROKER_FILES } from "../process/package-root.ts";
import { writing } from "../process/writing.ts";

export interface LocalServer {
  readonly url: string;
  readonly process: ChildProcess;
  stop(): Promise<void>;
}

/** Debian installs the server where an ordinary user's PATH does not look. */
const serverEnvironment = () => ({ ...process.env, PATH: [process.env.PATH, "/usr/sbin"].join(delimiter) });

/** Takes out of a nats.conf those of our settings that the installed server is too old for. */
export function fitSettings(file: string): void {
  spawnSync("sh", [join(BROKER_FILES, "fit-settings.sh"), file], { env: serverEnvironment(), stdio: "ignore" });
}

/** Starts a `nats-server` on loopback, on a free port unless `flags` name one. */
export async function startLocalServer(flags: readonly string[] = []): Promise<LocalServer> {
  const server = spawn("nats-server", ["--addr", "127.0.0.1", "--port", "-1", ...flags], {
    env: serverEnvironment(),
    stdio: ["ignore", "ignore", "pipe"],
    // Ctrl-C must not reach the server, since the run needs it to end in order.
    detached: true,
  });
  endWithThisProcess(server);
  const url = await new Promise<string>((resolve, reject) => {
    let address = "";
    createInterface(server.stderr).on("line", (line) => {
      address = /Listening for client connections on (\S+)/.exec(line)?.[1] ?? address;
      if (line.includes("Server is ready")) resolve(`nats://${address}`);
    });
    void endOf(server).then((cause) => {
      const fix = "install it (https://nats.io/download) or name a broker with --nats";
      reject(new UnreachableError(`cannot start nats-server: ${cause}; ${fix}`));
    });
  });
  return { url, process: server, stop: () => stopChild(server) };
}

/** Starts a local server with `settings` as its nats.conf. */
export async function startConfiguredServer(settings: string, flags: readonly string[] = []): Promise<LocalServer> {
  const folder = mkdtempSync(join(tmpdir(), "multidrop-nats-"));
  const forget = removeWithThisProcess(folder);
  try {
    const file = join(folder, "nats.conf");
    writing(`the broker's settings in ${folder}`, () => writeFileSync(file, settings));
    fitSettings(file);
    return await startLocalServer(["--config", file, ...flags]);
  } finally {
    rmSync(folder, { recursive: true });
    forget();
  }
}

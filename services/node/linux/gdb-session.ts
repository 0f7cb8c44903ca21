/** gdb on one node's program, for a whole run. The supervisor serves gdb's protocol; see ../supervisor/debug. */
import { once } from "node:events";
import { closeSync, mkdtempSync, rmSync, writeSync } from "node:fs";
import { createServer } from "node:net";
import { constants, tmpdir } from "node:os";
import { join } from "node:path";
import { Worker } from "node:worker_threads";
import { InputError, messageOf } from "../../../shared/kernel/errors.ts";
import type { Guest, GuestLaunch, GuestTurn } from "../../../shared/kernel/guest.ts";
import { builtUrl } from "../../../shared/process/package-root.ts";
import { settlesWithin } from "../../../shared/process/within.ts";
import type { ExecSettings } from "../../../shared/scenario/exec-settings.ts";
import { LOOPBACK, type RelayData } from "./gdb-relay-data.ts";
import { launchProgram, prepareSupervisor } from "./launcher.ts";
import { inTemporaryFolder, openPipes } from "./pipes.ts";

/** How long the last packets get to reach gdb, which may have stopped reading. */
const FAREWELL_LIMIT_MS = 5000;

/** The signals that commonly end a program, where gdb's protocol has another number for them than Linux. */
const GDB_SIGNALS: Record<string, number> = {
  SIGBUS: 10,
  SIGSYS: 12,
  SIGXCPU: 24,
  SIGXFSZ: 25,
  SIGUSR1: 30,
  SIGUSR2: 31,
};
const LAST_COMMON_SIGNAL = constants.signals.SIGTERM;

export interface GdbTarget {
  readonly node: string;
  /** 0 takes any that is free. */
  readonly port: number;
  /** The file name of the program to debug, among those that the node starts. */
  readonly program?: string;
}

const hexByte = (value: number) => (value & 0xff).toString(16).padStart(2, "0");
const packet = (body: string) => `$${body}#${hexByte(Buffer.from(body).reduce((sum, byte) => sum + byte, 0))}`;

/** The packet that tells gdb how its inferior ended. Without a status or a signal, it was killed. */
function endingOf({ code, signal = "SIGKILL" }: { code?: number; signal?: string }): string {
  if (code !== undefined) return `W${hexByte(code)}`;
  const number = (constants.signals as Record<string, number>)[signal] ?? Infinity;
  return `X${hexByte(GDB_SIGNALS[signal] ?? (number <= LAST_COMMON_SIGNAL ? number : constants.signals.SIGKILL))}`;
}

function cannotListen(port: number, error: unknown): InputError {
  const cause = (error as NodeJS.ErrnoException).code === "EADDRINUSE" ? "it is in use" : messageOf(error);
  return new InputError(`--gdb cannot listen on port ${port}: ${cause}; choose another, or 0 for any that is free`);
}

async function requireFree(port: number): Promise<void> {
  const server = createServer((socket) => socket.destroy()).listen(port, LOOPBACK);
  await once(server, "listening").catch((error) => Promise.reject(cannotListen(port, error)));
  await once(server.close(), "close");
}

export class GdbSession {
  readonly #target: GdbTarget;
  /** The supervisors' ends of the relay's pipes. */
  readonly #pipes: readonly [fromGdb: number, toGdb: number];
  readonly #relay: Worker;
  /** Resolves when the relay has ended, with its error if it had one. */
  readonly #relayEnded: Promise<unknown>;
  readonly #hasStopped = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
  #ending = endingOf({});

  static async open(target: GdbTarget): Promise<GdbSession> {
    await requireFree(target.port);
    const session = new GdbSession(target);
    await once(session.#relay, "online");
    return session;
  }

  private constructor(target: GdbTarget) {
    const { node, port } = target;
    const supervisor = prepareSupervisor(node);
    const folder = inTemporaryFolder(() => mkdtempSync(join(tmpdir(), "multidrop-gdb-")));
    const { to, from } = openPipes(supervisor, folder);
    rmSync(folder, { recursive: true });
    const hasStopped = this.#hasStopped;
    const workerData: RelayData = { node, port, fromSupervisor: from.read, toSupervisor: to.write, hasStopped };
    this.#target = target;
    this.#pipes = [to.read, from.write];
    this.#relay = new Worker(new URL(builtUrl("services/node/linux/gdb-relay.js")), { execArgv: [], workerData });
    this.#relayEnded = once(this.#relay, "exit").then(
      () => undefined,
      (error) => error,
    );
  }

  /** Starts any node's program, and the target's under gdb. */
  launch(launch: GuestLaunch<ExecSettings>): Guest {
    const { node, program = "" } = this.#target;
    if (launch.node !== node) return launchProgram(launch);
    const guest = launchProgram(launch, { pipes: this.#pipes, program });
    this.#ending = endingOf({});
    return {
      resume: (input, cue) => this.#noteExit(guest.resume(input, cue)),
      stop: (input) => this.#noteExit(guest.stop(input)),
      syncDisk: () => guest.syncDisk?.(),
      kill: () => guest.kill(),
    };
  }

  /** The run is over. Tells gdb how the program last ended, and gives whether any program had stopped for it. */
  async close(): Promise<boolean> {
    const [, toGdb] = this.#pipes;
    try {
      writeSync(toGdb, packet(this.#ending));
    } catch {
      // The relay has failed. Its error is thrown below.
    }
    for (const fd of this.#pipes) closeSync(fd);
    if (!(await settlesWithin(this.#relayEnded, FAREWELL_LIMIT_MS))) await this.#relay.terminate();
    const error = await this.#relayEnded;
    if (error) throw cannotListen(this.#target.port, error);
    return Atomics.load(this.#hasStopped, 0) === 1;
  }

  #noteExit(turn: GuestTurn): GuestTurn {
    for (const event of turn.events ?? []) if ("exited" in event) this.#ending = endingOf(event.exited);
    return turn;
  }
}

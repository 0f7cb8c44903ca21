import { fromUtf8, toUtf8 } from "../../../../shared/kernel/bytes.ts";
import { isRecord } from "../../../../shared/kernel/json.ts";
import type { NodeEnv } from "../../../../shared/kernel/node.ts";
import { DRIVER_ERRORS, type DriverError, type PortError } from "./io-table.ts";

/** What the CPU routines find wrong with an answer that the driver took in whole. */
export type ProtocolError = "error-reply" | "write-rejected" | "flawed-reply" | "unexpected-reply" | "echo-mismatch";

export type LineError = DriverError | PortError | ProtocolError;

/** The report calls timing errors non-fatal and hardware ones fatal; the exact split is ours. */
const FATAL: ReadonlySet<string> = new Set([
  ...Object.keys(DRIVER_ERRORS).filter((error) => error !== "already-running"),
  "serviced-too-slow",
  "storage-move",
  "buffer-length",
  "port-assignment",
]);

const LOG_FILE = "errors.json";

function readCounts(bytes: Uint8Array | undefined): Map<string, number> {
  try {
    const stored: unknown = JSON.parse(fromUtf8(bytes ?? new Uint8Array()));
    return new Map(Object.entries(isRecord(stored) ? stored : {}).map(([error, count]) => [error, Number(count) || 0]));
  } catch {
    return new Map();
  }
}

/** OLERROR: counts errors by type, and keeps the counts on disk for analysis after the run. */
export class ErrorLog {
  readonly #env: NodeEnv;
  readonly #onFatal: () => void;
  readonly #counts: Map<string, number>;

  constructor(env: NodeEnv, onFatal: () => void) {
    this.#env = env;
    this.#onFatal = onFatal;
    this.#counts = readCounts(env.disk.read(LOG_FILE));
  }

  record(error: LineError, line?: string): void {
    const fatal = FATAL.has(error);
    this.#counts.set(error, (this.#counts.get(error) ?? 0) + 1);
    this.#env.note("error", { line, error, fatal });
    this.#env.disk.write(LOG_FILE, toUtf8(`${JSON.stringify(Object.fromEntries(this.#counts))}\n`));
    if (!fatal) return;
    this.#env.print(`FATAL TIE-LINE ERROR: ${error}\n`);
    this.#onFatal();
  }

  get counts() {
    const ofSort = (fatal: boolean) =>
      Object.fromEntries([...this.#counts].filter(([error]) => FATAL.has(error) === fatal));
    return { fatal: ofSort(true), nonFatal: ofSort(false) };
  }
}

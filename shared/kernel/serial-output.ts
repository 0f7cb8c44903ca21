/** The sending half of a guest's serial device: what has yet to leave, and the settings at which it will. */
import { concatBytes } from "./bytes.ts";
import type { LineSettings } from "./guest.ts";
import type { NodeEnv } from "./node.ts";
import type { SerialDriver } from "./serial-driver.ts";
import type { SerialLine } from "./serial-line.ts";
import type { SendOutcome } from "./step.ts";
import type { Ns } from "./time.ts";

/** Bytes to send, or settings that take effect once the bytes before them have left. */
type Queued = { bytes: Uint8Array; readonly atNs: Ns } | { readonly settings: LineSettings };

interface Sending {
  readonly bytes: Uint8Array;
  readonly startNs: Ns;
  readonly durationNs: Ns;
  /** Set once the transmission has been aborted: what becomes of the bytes that have not left. */
  rest?: "kept" | "discarded";
}

const describe = ({ bitRate, format }: LineSettings) => `${bitRate} ${format}`;

export class SerialOutput {
  readonly #line: SerialLine;
  readonly #env: Pick<NodeEnv, "now" | "note">;
  readonly #driver: SerialDriver | undefined;
  #queued: Queued[] = [];
  #sending: Sending | undefined;
  #settings: LineSettings;
  /** These take effect as soon as the current character has left. */
  #urgentSettings: LineSettings | undefined;
  held = false;

  constructor(line: SerialLine, env: Pick<NodeEnv, "now" | "note">, driver: SerialDriver | undefined) {
    this.#driver = driver;
    this.#line = line;
    this.#env = env;
    this.#settings = line.settings;
  }

  get unsent(): number {
    return this.#queued.reduce((sum, item) => sum + ("bytes" in item ? item.bytes.length : 0), this.#leaving);
  }

  /**
   * How many bytes of the transmission have yet to leave. It is worked out from the time, since a step for each
   * character would be slow. It stays at least 1 until the line reports the end.
   */
  get #leaving(): number {
    if (!this.#sending) return 0;
    const { bytes, startNs, durationNs, rest } = this.#sending;
    const gone = Math.floor((Math.max(0, this.#env.now() - startNs) * bytes.length) / durationNs);
    return rest === "discarded" ? 1 : Math.max(1, bytes.length - gone);
  }

  write(bytes: Uint8Array, atNs: Ns): void {
    const last = this.#queued.at(-1);
    if (last && "bytes" in last) last.bytes = concatBytes(last.bytes, bytes);
    else this.#queued.push({ bytes, atNs });
  }

  configureWhenSent(settings: LineSettings): void {
    const last = this.#queued.at(-1);
    // A guest may reach its settings in several calls, and only the last matters.
    if (last && "settings" in last) this.#queued.pop();
    this.#queued.push({ settings });
  }

  configureNow(settings: LineSettings): void {
    this.#urgentSettings = settings;
    this.#queued = this.#queued.filter((item) => "bytes" in item);
  }

  discard(): void {
    this.#queued = this.#queued.filter((item) => "settings" in item).slice(-1);
    if (!this.#sending) return;
    this.#sending.rest = "discarded";
    this.#line.abort();
  }

  /** Returns to the state of a device that has just been plugged in. */
  reset(): void {
    this.discard();
    this.held = false;
    this.#queued.push({ settings: this.#line.settings });
  }

  sent({ status, characters }: SendOutcome): void {
    const sending = this.#sending;
    this.#sending = undefined;
    if (sending?.rest === "kept" && status === "aborted") {
      this.#queued.unshift({ bytes: sending.bytes.subarray(characters), atNs: sending.startNs });
    }
    this.proceed(0);
  }

  /** Acts on all the calls since the last time together, so that a change which was undone at once has no effect. */
  proceed(latencyNs: Ns): void {
    if (this.#sending) {
      this.#interruptIfNeeded(this.#sending);
      return;
    }
    // Settings that were given later, and have no bytes to wait for, replace the urgent ones.
    const first = this.#queued[0];
    if (this.#urgentSettings && !(first && "settings" in first)) this.#configure(this.#urgentSettings);
    this.#urgentSettings = undefined;
    for (let next = first; next && !this.#sending; next = this.#queued[0]) {
      if ("settings" in next) this.#configure(next.settings);
      else if (this.held) break;
      else this.#send(next.bytes, Math.max(0, next.atNs - this.#env.now()) + latencyNs);
      this.#queued.shift();
    }
    if (!this.#sending) this.#driver?.endSending();
  }

  #send(bytes: Uint8Array, waitNs: Ns): void {
    const delayNs = waitNs + (this.#driver?.beginSending() ?? 0);
    if (bytes.length > 0) {
      const durationNs = this.#line.durationOf(bytes, this.#settings);
      this.#sending = { bytes, startNs: this.#env.now() + delayNs, durationNs };
    }
    this.#line.send(bytes, delayNs);
  }

  /** Only a UART can stop between two characters. Elsewhere a frame that has begun leaves whole. */
  #interruptIfNeeded(sending: Sending): void {
    const changes = this.#urgentSettings && describe(this.#urgentSettings) !== describe(this.#settings);
    if (sending.rest || !this.#line.configure || !(this.held || changes)) return;
    sending.rest = "kept";
    this.#line.abort();
  }

  #configure(settings: LineSettings): void {
    const line = this.#line;
    const [program, medium] = [describe(settings), describe(line.settings)];
    if (!line.configure || program === describe(this.#settings)) return;
    this.#settings = settings;
    line.configure(settings);
    // Firmware's rate is never exactly the medium's, so it is left to its board to warn when the difference matters.
    if (program === medium || line.isOnChip) return;
    const onlyStopBits = program.slice(0, -1) === medium.slice(0, -1);
    const effect = onlyStopBits ? "most UARTs tolerate that" : "each side will hear rubbish and framing errors";
    const text = `the program has set its device to ${program}, but the medium runs at ${medium}; ${effect}`;
    this.#env.note("format-mismatch", { program, medium, text });
  }
}

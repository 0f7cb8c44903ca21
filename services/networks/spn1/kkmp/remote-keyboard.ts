import { type Ns, SECOND } from "../../../../shared/kernel/time.ts";
import { CARRIAGE_RETURN, ERASE_LINE } from "../operations.ts";
import { isTextByte, strictly } from "../text.ts";

/** 255 characters, of up to three bytes each. */
const MAX_BYTES = 765;
const LINE_FEED = 0x0a;

/** The pause after which input is trusted again. It is longer than a block of tape takes to arrive. */
const RECOVERY_NS = SECOND;

/**
 * Gathers the lines typed at the SM-1300. A byte that no keyboard sends spoils everything up to the
 * next CTRL/U or pause, so that the remains of a frame or a tape are never taken for MCL.
 */
export class RemoteKeyboard {
  #line: number[] | undefined = [];
  #lastHeardNs: Ns = 0;

  /** The line that this byte ends, if any. */
  push(byte: number, nowNs: Ns): string | undefined {
    if (nowNs - this.#lastHeardNs > RECOVERY_NS) this.#line ??= [];
    this.#lastHeardNs = nowNs;
    const line = this.#line;
    if (byte === ERASE_LINE) this.#line = [];
    else if (line === undefined || byte === LINE_FEED) return undefined;
    else if (byte === CARRIAGE_RETURN) {
      this.#line = [];
      return strictly("utf-8", Uint8Array.from(line));
    } else if (!isTextByte(byte) || line.push(byte) > MAX_BYTES) this.#line = undefined;
    return undefined;
  }
}

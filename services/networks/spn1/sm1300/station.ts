import { concatBytes } from "../../../../shared/kernel/bytes.ts";
import { fingerprint } from "../../../../shared/kernel/fingerprint.ts";
import type { Port } from "../../../../shared/kernel/port.ts";
import { CTRL_T } from "../link/frame.ts";
import { Link, type Spn1Env } from "../link/link.ts";
import { CARRIAGE_RETURN, ERASE_LINE, eventOf } from "../operations.ts";
import { isTextByte, terminalBytes } from "../text.ts";
import type { Attempt, FileStore } from "./file-store.ts";
import { serverMachine } from "./server.ts";

const MAX_HELD_LINES = 32;
const LINE_FEED = 0x0a;

/** The SM-1300's end of its line: the switch, the remote terminal and the file server. */
export class Station {
  readonly positions: readonly string[];
  position: string | undefined;
  mode: "protocol" | "remote" = "remote";
  readonly #env: Spn1Env;
  readonly #port: Port;
  readonly #link: Link;
  readonly #server;
  readonly #heldLines: string[] = [];
  /** Who opened the file, wherever the switch has gone since. */
  #client: string | undefined;
  readonly #unprinted: number[] = [];
  readonly #decoder = new TextDecoder();

  constructor(env: Spn1Env, store: FileStore) {
    this.#env = env;
    this.#port = env.port("sm1300-line");
    this.positions = this.#port.farEnds;
    this.#link = new Link(env, this.#port, {
      receive: (message) => this.#server.send(eventOf(message)),
      failed: (reason) => this.#server.send({ type: "link failed", reason }),
      drained: () => this.#server.send({ type: "link drained" }),
      loneCtrlT: () => this.#server.send({ type: "CTRL/T" }),
      takeStray: (byte) => this.#show(byte),
      receptionEnded: () => this.#flushScreen(),
    });
    this.#server = env.start(serverMachine, {
      link: this.#link,
      store,
      print: (text) => env.print(text),
      modeChanged: (mode) => this.#changeMode(mode),
      opened: ({ operation, name }) => {
        this.#client = this.position;
        env.note("file-opened", { client: this.#client, operation, file: name });
      },
      concluded: (outcome) => this.#noteOutcome(outcome),
    });
  }

  moveSwitch(to: string): void {
    this.position = to;
    this.#port.select(to);
  }

  /** Types a line at the controller, once the line is a terminal's again. False if too many are waiting. */
  type(line: string): boolean {
    if (this.mode === "protocol") return this.#heldLines.length < MAX_HELD_LINES && this.#heldLines.push(line) > 0;
    this.#link.sendUnframed(concatBytes([ERASE_LINE], terminalBytes(line), [CARRIAGE_RETURN]));
    return true;
  }

  #changeMode(mode: "protocol" | "remote"): void {
    this.#flushScreen();
    this.mode = mode;
    this.#env.note("mode", { mode });
    if (mode === "remote") for (const line of this.#heldLines.splice(0)) this.type(line);
  }

  #show(byte: number): boolean {
    if (this.mode === "protocol") return false;
    if (byte === CTRL_T) this.#server.send({ type: "CTRL/T" });
    else if (isTextByte(byte) || byte === LINE_FEED) this.#unprinted.push(byte);
    return true;
  }

  /** Bytes that make no character are noise, or the remains of a frame. */
  #flushScreen(): void {
    if (this.#unprinted.length === 0) return;
    const bytes = Uint8Array.from(this.#unprinted.splice(0));
    const text = this.#decoder.decode(bytes, { stream: true }).replace(/[\x80-\x9f\ufffd]/g, "");
    if (text) this.#env.print(text);
  }

  #noteOutcome(outcome: Attempt): void {
    const client = this.#client;
    this.#client = undefined;
    if (typeof outcome === "string") this.#env.note("service-ended", { client, ok: false, error: outcome });
    else {
      const { operation, name, content } = outcome;
      this.#env.note("service-ended", { client, ok: true, operation, file: name, content: fingerprint(content) });
    }
  }
}

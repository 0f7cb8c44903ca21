/** As much of telnet (RFC 854 and 856) as a serial line needs: binary both ways, and nothing else. */

const [SE, SB, WILL, WONT, DO, DONT, IAC] = [240, 250, 251, 252, 253, 254, 255];
const [BINARY, SUPPRESS_GO_AHEAD] = [0, 3];
const CR = 13;

/** Offers binary alone: SIMH 3.8.1 types the number of any other offer at its guest, and 3 is Ctrl-C. */
export const TELNET_GREETING = Uint8Array.of(IAC, WILL, BINARY, IAC, DO, BINARY, IAC, DO, SUPPRESS_GO_AHEAD);

export function escapeTelnet(bytes: Uint8Array): Uint8Array {
  return Uint8Array.from([...bytes].flatMap((byte) => (byte === IAC ? [IAC, IAC] : [byte])));
}

export class TelnetReader {
  #state: "data" | "command" | "option" | "subnegotiation" | "subnegotiation command" = "data";
  #verb = 0;
  #binary = false;
  #afterReturn = false;
  #suppressesGoAhead = false;

  /** Gives the data among these bytes, and the answers that are owed to the peer. */
  push(bytes: Uint8Array): { data: Uint8Array; answer: Uint8Array } {
    const data: number[] = [];
    const answer: number[] = [];
    for (const byte of bytes) {
      if (this.#state === "data" && byte === IAC) {
        this.#state = "command";
      } else if (this.#state === "data" || (this.#state === "command" && byte === IAC)) {
        // Outside binary mode, a bare return is sent with a NUL after it.
        if (byte !== 0 || !this.#afterReturn || this.#binary) data.push(byte);
        this.#afterReturn = byte === CR;
        this.#state = "data";
      } else if (this.#state === "command") {
        this.#verb = byte;
        this.#state = byte === SB ? "subnegotiation" : byte >= WILL ? "option" : "data";
      } else if (this.#state === "option") {
        answer.push(...this.#negotiate(byte));
        this.#state = "data";
      } else if (this.#state === "subnegotiation") {
        if (byte === IAC) this.#state = "subnegotiation command";
      } else {
        this.#state = byte === SE ? "data" : "subnegotiation";
      }
    }
    return { data: Uint8Array.from(data), answer: Uint8Array.from(answer) };
  }

  /** Nothing is agreed to twice, here or after the greeting, so no loop can start. */
  #negotiate(option: number): number[] {
    if (option === BINARY && (this.#verb === WILL || this.#verb === WONT)) this.#binary = this.#verb === WILL;
    if (option === SUPPRESS_GO_AHEAD && this.#verb === DO && !this.#suppressesGoAhead) {
      this.#suppressesGoAhead = true;
      return [IAC, WILL, option];
    }
    if (option === BINARY || option === SUPPRESS_GO_AHEAD) return [];
    if (this.#verb === WILL) return [IAC, DONT, option];
    return this.#verb === DO ? [IAC, WONT, option] : [];
  }
}

/** What a PC sends its NIU (section 5.3.5): a TP in brackets or an LTCP in braces. */
import { dataProblem, EOF, readHex } from "./characters.ts";
import { MAX_BODY_BYTES, MAX_DATA_BYTES, type Message, parseTransportPacket } from "./message.ts";
import { parseTask, type Task } from "./task.ts";

export type Request =
  | { readonly type: "transport"; readonly message: Message }
  | { readonly type: "local"; readonly device: number; readonly task: Task }
  | { readonly type: "malformed"; readonly problem: string };

const MAX_LTCP_LENGTH = 18;
const MAX_TP_LENGTH = MAX_BODY_BYTES + 7;

/** Matches the start of a TP, `[DDSS{`, or as much of that as has arrived. */
const TP_OPENING = /^\[([\da-f]{0,4}|[\da-f]{4}\{)$/i;
const TP_OPENING_LENGTH = 6;

const TOO_LONG: Request = { type: "malformed", problem: `the data is longer than ${MAX_DATA_BYTES} bytes` };

export function parseRequest(text: string): Request {
  if (text[0] === "{") {
    const device = readHex(text.slice(1, 3));
    const task = text.endsWith("}") ? parseTask(text.slice(3, -1)) : undefined;
    if (task && device !== undefined) return { type: "local", device, task };
    return { type: "malformed", problem: "a local task is written like {00!2A.}" };
  }
  const message = parseTransportPacket(text);
  if (!message) return { type: "malformed", problem: "a transport packet is written like [0201{}text, 1A and ]" };
  if (message.data.length > MAX_DATA_BYTES) return TOO_LONG;
  const problem = dataProblem(message.data);
  return problem ? { type: "malformed", problem } : { type: "transport", message };
}

/** Skips whatever lies between packets. Only 1A ends a TP's data, so brackets and braces in it are safe. */
export class RequestDeframer {
  #text = "";
  #previous = "";
  #inTransportPacket = false;

  get midPacket(): boolean {
    return this.#text !== "";
  }

  push(characters: string): Request[] {
    const requests: Request[] = [];
    for (const character of characters) {
      const opened = this.#inTransportPacket && this.#text.length >= TP_OPENING_LENGTH;
      const request = opened ? this.#add(character) : this.#open(character);
      if (request) requests.push(request);
      this.#previous = character;
    }
    return requests;
  }

  reset(): void {
    this.#text = "";
  }

  /** An LTCP, or the start of a TP. A delimiter that does not fit begins a new packet. */
  #open(character: string): Request | undefined {
    const text = this.#text + character;
    const fits = this.#inTransportPacket ? TP_OPENING.test(text) : character !== "{" && character !== "[";
    if (this.#text === "" || !fits) {
      this.#text = character === "{" || character === "[" ? character : "";
      this.#inTransportPacket = character === "[";
      return undefined;
    }
    this.#text = text;
    return character === "}" || text.length >= MAX_LTCP_LENGTH ? this.#close() : undefined;
  }

  #add(character: string): Request | undefined {
    if (this.#text.length <= MAX_TP_LENGTH) this.#text += character;
    return this.#previous === EOF ? this.#close() : undefined;
  }

  #close(): Request {
    const text = this.#text;
    this.reset();
    return text.length > MAX_TP_LENGTH ? TOO_LONG : parseRequest(text);
  }
}

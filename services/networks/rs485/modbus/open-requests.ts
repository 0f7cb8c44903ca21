/**
 * A fault can make a reply late, and a slave may then send several in a row. But no fault makes a slave answer what
 * nobody asked. So even on a bus that never settles, a reply is compared with the requests that are still unanswered.
 */
import type { BusFrame } from "../bus-frame.ts";
import type { Frame } from "./frame.ts";
import { misfit } from "./pdu.ts";

/**
 * Our limits: the open requests kept for each address, and the frames for which a possible request leaves us unsure.
 */
const MAX_OPEN = 256;
const UNSURE_FOR_FRAMES = 8;

/**
 * What a reply can be an answer to: only the frame `before` it, `some` earlier frame, or `nothing`. It is `unknown`
 * soon after invalid bytes that a lenient slave may have taken for a request.
 */
export type Answers = "before" | "some" | "nothing" | "unknown";

export class OpenRequests {
  readonly #open = new Map<number, Frame[]>();
  /** A slave that hears its own reply may take it for a request. */
  readonly #lastReplies = new Map<number, Frame>();
  #before: Frame | undefined;
  #unsureFor = 0;

  request(frame: Frame, { changed }: BusFrame): void {
    const open = this.#open.get(frame.address) ?? [];
    if (open.push(frame) > MAX_OPEN) open.shift();
    this.#open.set(frame.address, open);
    this.#passed(changed ? undefined : frame);
  }

  /** Notes bytes that are no valid frame. `mayBeRequest` says that some slave could still take them for a request. */
  other(mayBeRequest: boolean): void {
    this.#passed(undefined);
    if (mayBeRequest) this.#unsureFor = UNSURE_FOR_FRAMES;
  }

  /** A forged reply leaves its request open. */
  reply(frame: Frame, { excused }: BusFrame, isForged: boolean): Answers {
    const open = this.#open.get(frame.address) ?? [];
    const answers = excused ? this.#take(frame, isForged ? [...open] : open) : "some";
    if (!excused) open.length = 0;
    this.#lastReplies.set(frame.address, frame);
    this.#passed(undefined);
    return answers;
  }

  #take(reply: Frame, open: Frame[]): Answers {
    const fits = (request: Frame | undefined) => request !== undefined && !misfit(request.pdu, reply.pdu);
    const index = open.findIndex(fits);
    const [oldest] = index < 0 ? [] : open.splice(index, 1);
    if (this.#unsureFor > 0) return "unknown";
    if (fits(this.#lastReplies.get(reply.address))) return "some";
    if (!oldest) return "nothing";
    return oldest === this.#before && open.length === 0 ? "before" : "some";
  }

  #passed(request: Frame | undefined): void {
    this.#before = request;
    if (this.#unsureFor > 0) this.#unsureFor--;
  }
}

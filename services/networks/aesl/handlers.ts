/** How a command is served at a station, and a request at the central system: by a handler for its function code. */
import { fromUtf8 } from "../../../shared/kernel/bytes.ts";
import { ANSWER, segmentOf, textOf } from "./application.ts";
import { attempt, type Job, jobOf, Refusal, type Work } from "./job.ts";

/** What a command, a request or an answer carries. A string goes as UTF-8. */
export type Data = string | Uint8Array | readonly number[];

/** What a command, a request or an answer has brought. */
export interface Contents {
  readonly data: Uint8Array;
  /** `data`, read as UTF-8. */
  readonly text: string;
}

/** Serves one function code and gives the answer, or throws a `Refusal`. `station` was commanded, or made the request. */
// biome-ignore lint/suspicious/noConfusingVoidType: a handler need not return anything.
export type Handler = (received: Contents & { readonly station: number }) => Work<Data | void>;

/** By function code. */
export type Handlers = Readonly<Record<number, Handler>>;

export const contentsOf = (data: Uint8Array): Contents => ({ data, text: fromUtf8(data) });

/** Gives the answer's segment. `lacking` begins the refusal of a code that has no handler. */
export function* serve(handlers: Handlers, station: number, segment: Uint8Array, lacking: string): Job<Uint8Array> {
  const [code] = segment;
  const handler = code === undefined ? undefined : handlers[code];
  if (!handler) return segmentOf(ANSWER.refused, `${lacking} ${code}`);
  const body = yield* attempt(jobOf(() => handler({ station, ...contentsOf(segment.slice(1)) })));
  return body instanceof Refusal ? segmentOf(ANSWER.refused, body.message) : segmentOf(ANSWER.done, body ?? "");
}

/**
 * Gives the body of an answer's segment. If the answer is a refusal, throws a `Refusal` whose message begins with
 * `from`.
 */
export function bodyOf(answer: Uint8Array, from = ""): Uint8Array {
  if (answer[0] !== ANSWER.done) throw new Refusal(from + textOf(answer));
  return answer.slice(1);
}

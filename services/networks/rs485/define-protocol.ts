import type * as z from "zod";
import type { Draft, Protocol } from "./protocol.ts";
import { refuseMistakes } from "./protocol-mistakes.ts";

/** Checks a protocol's parts, and forgets the types of its content and options so that protocols can share a list. */
export function defineProtocol<Content = undefined, OptionsSchema extends z.ZodObject = z.ZodObject>(
  draft: Draft<Content, OptionsSchema>,
): Protocol {
  const protocol = { ...draft, kind: "protocol" } as unknown as Protocol;
  refuseMistakes(protocol);
  return protocol;
}

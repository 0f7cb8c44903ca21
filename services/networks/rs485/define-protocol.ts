import type * as z from "zod";
import type { NodeType } from "../../../shared/kernel/node.ts";
import type { DefinedProtocol, ProtocolDefinition } from "./protocol.ts";
import { refuseMistakes } from "./protocol-mistakes.ts";

/** Checks a protocol's parts, and forgets the types of its content and options so that protocols can share a list. */
export function defineProtocol<
  Content = undefined,
  OptionsSchema extends z.ZodObject = z.ZodObject,
  Types extends Readonly<Record<string, NodeType>> = Readonly<Record<string, NodeType>>,
>(
  draft: ProtocolDefinition<Content, OptionsSchema> & { readonly nodeTypes?: Types },
): DefinedProtocol<Types[keyof Types]["commands"]> {
  const protocol = { ...draft, kind: "protocol" } as unknown as DefinedProtocol<Types[keyof Types]["commands"]>;
  refuseMistakes(protocol);
  return protocol;
}

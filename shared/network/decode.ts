import { refusePromise } from "../kernel/boundary.ts";
import { describeThrow } from "../kernel/crash.ts";
import { watched } from "../kernel/watched.ts";
import type { DecodeContext, DecodedFrame, Network } from "./definition.ts";

interface Decoding {
  readonly network: Network;
  readonly options: Record<string, unknown>;
  readonly module?: string | undefined;
}

/** A user's `decode` may throw, or give less than it should. The frame is then shown undecoded, with the cause. */
export function decodeSafely(
  { network, options, module }: Decoding,
  bytes: Uint8Array,
  context: Omit<DecodeContext, "options">,
): DecodedFrame {
  try {
    const decoded = watched("decode", () => network.decode(new Uint8Array(bytes), { ...context, options }));
    refusePromise(decoded, "it");
    if (typeof decoded?.summary !== "string") throw new TypeError("it gave no summary");
    const { summary, fields = [], problems = [] } = decoded;
    return {
      summary,
      fields: fields.map(({ name, offset, length, value }) => ({ name, offset, length, value: String(value) })),
      problems: problems.map(String),
    };
  } catch (error) {
    const problem = `decode crashed: ${describeThrow(error, module)}`;
    return { summary: `${bytes.length} bytes, undecoded; ${problem}`, fields: [], problems: [problem] };
  }
}

import type { NodeEnv } from "../../../../shared/kernel/node.ts";
import { type InputBlock, SOURCE_NAMES, type Source } from "../blocks.ts";
import { SOURCES } from "../sources.ts";

/**
 * Gives a function to call with each input block of one line. It tells the operator when a source fails or recovers
 * (ours).
 */
export function watchSources(env: Pick<NodeEnv, "note" | "print">, line: string): (block: InputBlock) => void {
  let before: readonly Source[] = [];
  return ({ failed }) => {
    for (const source of SOURCE_NAMES.filter((each) => failed.includes(each) !== before.includes(each))) {
      const change = failed.includes(source) ? "failed" : "restored";
      env.note(`source-${change}`, { line, source });
      env.print(`${`${SOURCES[source].title} ${change} on`.toUpperCase()} ${line}\n`);
    }
    before = failed;
    if (failed.length > 0) env.note("stale-input", { line, sources: failed });
  };
}

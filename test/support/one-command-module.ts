/** A user's module whose nodes have one command, `go`, and a scenario that gives it to node a. */
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { tempFolder } from "./processes.ts";

/** `top` is on line 1, the handler is on line 4 and the network's further fields are on line 8. */
export function project({ top = "", go = "(_, reply) => reply.ok()", more = "", entry = {}, duration = "1s" } = {}) {
  const folder = join(tempFolder(), "my (own) café");
  mkdirSync(folder);
  const [module, scenario, out] = ["case.mjs", "case.yaml", "out"].map((name) => join(folder, name));
  writeFileSync(
    module,
    `import { asynchronous, defineNetwork, defineNode, line, z } from "multidrop"; ${top}
    const commands = { go: { summary: "", args: z.object({}) } };
    const box = defineNode({ summary: "", settings: z.object({}), commands, machines: [], boot: (env) => ({ commands: {
      go: ${go},
    } }) });
    export default defineNetwork({ name: "case", nodeTypes: { box }, standardNodes: () => ({}),
      media: ({ nodes }) => ({ line: line({ framing: asynchronous(), bitRate: 9600, taps: nodes.map(({ name }) => ({ node: name, port: "line" })) }) }),
      ${more}
    });`,
  );
  const nodes = { a: { type: "box" }, b: { type: "box" } };
  const script = [{ at: "100ms", node: "a", do: "go", ...entry }];
  writeFileSync(scenario, JSON.stringify({ module: "case.mjs", network: "case", duration, nodes, script }));
  return { folder, module, scenario, out };
}

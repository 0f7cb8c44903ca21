import { inMilliseconds } from "../../../shared/faults/sizes.ts";
import type { JsonObject } from "../../../shared/kernel/json.ts";
import { formatDuration, SECOND } from "../../../shared/kernel/time.ts";
import { type Exercise, type ExerciseContext, nodesOfType } from "../../../shared/network/definition.ts";
import { LAST_LINE_NUMBER } from "./mcl/syntax.ts";
import type { Sm1300Settings } from "./sm1300/node.ts";

/** A disk of this size cannot be filled over the line before a campaign's probe. */
const ROOMY_DISK_BYTES = 1_000_000;

const mcl = (node: string, line: string) => ({ node, do: "mcl", args: { line } });

/** WRMCL refuses an empty program, so this gives it a line. */
const remark = (node: string) => mcl(node, `${LAST_LINE_NUMBER} REM`);

function namesIn(context: ExerciseContext) {
  const [mca, crate, sm1300, k1520] = ["mca", "crate", "sm1300", "k1520"].map(
    (type) => nodesOfType(context, type)[0]?.name,
  );
  return { mca, crate, sm1300, k1520 };
}

/** The lines keep to variables, buffers, axes and events that the standard programs leave alone. */
function choices(context: ExerciseContext): (() => JsonObject | JsonObject[])[] {
  const { random } = context;
  const { mca, crate, sm1300, k1520 } = namesIn(context);
  const file = () => `"CHAOS${random.int(1, 2)}"`;
  const axis = () => random.int(3, 4);
  const isIdle = (node: string) => context.nodes.some(({ name, settings }) => name === node && !settings.program);
  const saveAndRead = (node: string) => [
    ...(isIdle(node) ? [remark(node)] : []),
    mcl(node, `WRMCL "${node}": RDMCL "${node}"`),
  ];
  const onEither = [mca, crate].flatMap((node) =>
    node ? [() => saveAndRead(node), () => mcl(node, `LOAD "${node}.MCL"`)] : [],
  );
  const onAnalyser = (node: string) => [
    () => mcl(node, `WRSPEC 1, ${file()}`),
    () => mcl(node, `WASPEC 1, 110, ${random.int(1, 9)}`),
    // Once the standard program has set Flag1, each SENDB is a further task, which may meet the crate's WRREC.
    () => mcl(node, random.pick(["INCRT", "RECVB", "SENDB"])),
  ];
  const onCrate = (node: string) => [
    () => mcl(node, `AXIS ${axis()}, ${random.int(0, 5000)}, 9`),
    () => mcl(node, random.pick([`POSIT ${axis()}, Z`, `STAX ${axis()}`, "GSTOP"])),
  ];
  const onSm1300 = (node: string) => [
    () => ({ node, do: "switch" }),
    () => ({ node, do: "send", args: { line: "PRINT TIME" } }),
  ];
  // An arrival that the crate does not expect, while it is asking about another axis.
  const moveByHand = (node: string, asker: string) => () => [
    { node, do: "move", args: { axis: 5, position: random.int(1, 600) } },
    mcl(asker, `FOR Y = 1 TO 10: POSIT ${axis()}, Z: NEXT`),
  ];
  return [
    ...onEither,
    ...(mca ? onAnalyser(mca) : []),
    ...(crate ? onCrate(crate) : []),
    ...(sm1300 ? onSm1300(sm1300) : []),
    ...(k1520 && crate ? [moveByHand(k1520, crate)] : []),
  ];
}

/** A small disk may be full by now, and then only a refusal is sure to come. */
function fileRequest(context: ExerciseContext, client: string): JsonObject[] {
  const mayBeFull = nodesOfType<Sm1300Settings>(context, "sm1300").some(
    ({ settings }) => settings.diskBytes < ROOMY_DISK_BYTES,
  );
  return mayBeFull
    ? [{ ...mcl(client, 'LOAD "PROBE"'), expect: { error: "FILE NOT FOUND" } }]
    : [remark(client), { ...mcl(client, 'WRMCL "PROBE"'), expect: { ok: true } }];
}

export const exercise: Exercise = {
  stormNs: 20 * SECOND,
  settleNs: 15 * SECOND,
  workload(context) {
    const { random, fromNs, toNs } = context;
    const commands = choices(context);
    return Array.from({ length: commands.length > 0 ? random.int(3, 10) : 0 }).flatMap(() => {
      const at = inMilliseconds(random.between(fromNs, toNs));
      return [random.pick(commands)()].flat().map((action) => ({ at, ...action }));
    });
  },
  probe(context) {
    const { mca, crate, sm1300, k1520 } = namesIn(context);
    const client = mca ?? crate;
    const succeeding = (entry: JsonObject) => ({ ...entry, expect: { ok: true } });
    const entries = [
      ...(mca && crate ? [succeeding(mcl(mca, "RECVB"))] : []),
      ...(crate && k1520 ? [succeeding(mcl(crate, "POSIT 1, Z"))] : []),
      ...(sm1300 && client
        ? [succeeding({ node: sm1300, do: "switch", args: { to: client } }), ...fileRequest(context, client)]
        : []),
    ];
    return entries.map((entry) => ({ at: formatDuration(context.fromNs), ...entry }));
  },
};

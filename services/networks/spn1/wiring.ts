import { FieldProblem, matchName } from "../../../shared/fields/problem.ts";
import { asynchronous, PARALLEL_16 } from "../../../shared/media/framing.ts";
import { line, type MediumSpec } from "../../../shared/media/spec.ts";
import { nodesOfType, type Plan } from "../../../shared/network/definition.ts";
import type { ControllerSettings } from "./kkmp/controller.ts";
import { SERIAL_BIT_RATE } from "./link/link.ts";
import { attempt, MclError } from "./mcl/errors.ts";
import { Program } from "./mcl/program.ts";
import type { Sm1300Settings } from "./sm1300/node.ts";

const SERIAL = { framing: asynchronous(), bitRate: SERIAL_BIT_RATE };

/** 10,000 words a second (ours). */
const PARALLEL = { framing: PARALLEL_16, bitRate: 160_000 };

function soleNode<Settings>(plan: Plan, type: string) {
  const [node, second] = nodesOfType<Settings>(plan, type);
  if (second) throw new FieldProblem(["nodes", second.name], `is a second ${type}; SPN-1 has one`);
  return node;
}

const tapsOf = (port: string, nodes: readonly ({ name: string } | undefined)[]) =>
  nodes.flatMap((node) => (node ? [{ node: node.name, port }] : []));

export function media(plan: Plan): Record<string, MediumSpec> {
  const mca = soleNode<ControllerSettings>(plan, "mca");
  const crate = soleNode<ControllerSettings>(plan, "crate");
  const sm1300 = soleNode<Sm1300Settings>(plan, "sm1300");
  const controllers = [mca, crate].filter((node) => node !== undefined);
  for (const { name, settings } of controllers) {
    const program = attempt(() => Program.EMPTY.edited(settings.program));
    if (program instanceof MclError) throw new FieldProblem(["nodes", name, "program"], program.message);
  }
  const names = controllers.map(({ name }) => name);
  if (sm1300?.settings.switch) matchName(sm1300.settings.switch, names, "controller", ["nodes", sm1300.name, "switch"]);

  // Without the SM-1300, two controllers on its line would be joined to each other.
  const switched = sm1300 ? controllers : controllers.slice(0, 1);
  return {
    "sm1300-line": line({ ...SERIAL, taps: tapsOf("sm1300-line", [sm1300, ...switched]) }),
    "crate-line": line({ ...SERIAL, taps: tapsOf("crate-line", controllers) }),
    "k1520-link": line({ ...PARALLEL, taps: tapsOf("k1520-link", [crate, soleNode(plan, "k1520")]) }),
  };
}

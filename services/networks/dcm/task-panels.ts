/** A panel for each 8051 task: its state, its registers, and the instructions that come next. */
import { hex } from "../../../shared/kernel/bytes.ts";
import type { Panel, SeenNode } from "../../../shared/network/instrument.ts";

interface TaskView {
  readonly id: number;
  readonly state: string;
  readonly calling?: string;
  readonly fault?: string;
  readonly registers?: Record<"pc" | "a" | "b" | "psw" | "sp" | "dptr", number> & { readonly r: readonly number[] };
  readonly next?: readonly string[];
}

function panelOf(node: string, { id, state, calling, fault, registers, next = [] }: TaskView): Panel[] {
  if (!registers) return [];
  const { a, b, psw, sp, dptr, r } = registers;
  const rows: [string, string][] = [
    ["A B PSW SP", [a, b, psw, sp].map((byte) => hex(byte, 2)).join(" ")],
    ["DPTR", hex(dptr, 4)],
    ["R0 to R7", r.map((byte) => hex(byte, 2)).join(" ")],
    ...next.map((line): [string, string] => [line.slice(0, 4), line.slice(5)]),
  ];
  return [
    {
      node,
      title: `Task ${id} of ${node}`,
      state: calling ? `${state} in ${calling}` : state,
      alarm: fault !== undefined,
      widgets: [{ kind: "list", rows: fault ? [...rows, ["Fault", fault]] : rows, empty: "" }],
    },
  ];
}

export function taskPanels(nodes: readonly SeenNode[]): Panel[] {
  return (nodes as readonly SeenNode<{ tasks?: readonly TaskView[] }>[]).flatMap(({ name, view }) =>
    (view?.tasks ?? []).flatMap((task) => panelOf(name, task)),
  );
}

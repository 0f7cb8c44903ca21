/** A panel for each 8051 task: its state, its registers, its stack, and the instructions that come next. */
import { stackText, stateOf, type TaskView } from "../../../shared/bitbus/inspection.ts";
import { fromHex, hex } from "../../../shared/kernel/bytes.ts";
import { spacedHex } from "../../../shared/kernel/hex-dump.ts";
import type { Panel, SeenNode } from "../../../shared/network/instrument.ts";

function panelOf(node: string, task: TaskView, ram: string | undefined): Panel[] {
  const { id, fault, registers, next = [] } = task;
  if (!registers) return [];
  const { a, b, psw, sp, dptr, r } = registers;
  const rows: [string, string][] = [
    ["A B PSW SP", spacedHex([a, b, psw, sp])],
    ["DPTR", hex(dptr, 4)],
    ["R0 to R7", spacedHex(r)],
    ["Stack", stackText(task, ram === undefined ? undefined : fromHex(ram))],
    ...next.map((line): [string, string] => [line.slice(0, 4), line.slice(5)]),
  ];
  return [
    {
      node,
      title: `Task ${id} of ${node}`,
      state: stateOf(task),
      alarm: fault !== undefined,
      widgets: [{ kind: "list", rows: fault ? [...rows, ["Fault", fault]] : rows, empty: "" }],
    },
  ];
}

export function taskPanels(nodes: readonly SeenNode[]): Panel[] {
  return (nodes as readonly SeenNode<{ tasks?: readonly TaskView[]; ram?: string }>[]).flatMap(({ name, view }) =>
    (view?.tasks ?? []).flatMap((task) => panelOf(name, task, view?.ram)),
  );
}

/** The panel of a node's program or firmware, which every network has, whatever its instrument. */
import { boardPanel } from "../../shared/avr/board/view.ts";
import { fromHex } from "../../shared/kernel/bytes.ts";
import type { GuestKind, GuestState } from "../../shared/kernel/guest-log.ts";
import { spacedHex } from "../../shared/kernel/hex-dump.ts";
import { formatClock } from "../../shared/kernel/time.ts";
import type { NetworkStatus } from "../../shared/lab/control.ts";
import type { Panel, SeenNode, Widget } from "../../shared/network/instrument.ts";
import { type GuestConsole, type GuestLine, guestLineOf } from "../../shared/report/guest-console.ts";
import { counted } from "../../shared/text/counted.ts";

export interface GuestPanel extends Panel {
  readonly console: GuestConsole;
  /** What its node remembers. While the run lasts, only the chosen node's are sent. */
  readonly lines?: readonly GuestLine[];
}

type Row = readonly [string, string];

export const linesOf = (log: GuestState | undefined, kind: GuestKind) =>
  log?.notes.flatMap((note) => guestLineOf(note, kind) ?? []) ?? [];

function sentRows({ sentBytes, sent }: GuestState): Row[] {
  if (sentBytes === 0) return [["Sent", "nothing"]];
  return [
    ["Sent", counted(sentBytes, "byte")],
    ["Latest", spacedHex(fromHex(sent)).toLowerCase()],
  ];
}

function lifeRows({ ending, hasEnded, restarts }: GuestState, kind: GuestKind): Row[] {
  if (kind === "peer") return [];
  const how = ending && `${guestLineOf(ending, kind)?.text}, at ${formatClock(ending.t)}`;
  return [
    ...(how ? [[hasEnded ? "Ended" : "Last ended", how] as const] : []),
    ...(restarts > 0 ? [["Restarts", String(restarts)] as const] : []),
  ];
}

const list = (rows: readonly Row[]): Widget[] => (rows.length > 0 ? [{ kind: "list", rows, empty: "" }] : []);

function programState(name: string, log: GuestState | undefined, status: NetworkStatus) {
  const node = status.nodes.find((each) => each.name === name);
  if (node?.failure !== undefined) return { state: "failed", alarm: true };
  if (node?.state !== "on" || !log) return {};
  if (!log.hasEnded) return { state: status.state === "ended" ? "stopped" : "running" };
  return { state: "exited" };
}

export function guestPanel(
  node: SeenNode,
  console: GuestConsole,
  log: GuestState | undefined,
  status: NetworkStatus,
): GuestPanel {
  const { name } = node;
  const { kind } = console;
  const rows = log ? [...lifeRows(log, kind), ...sentRows(log)] : [];
  if (kind === "firmware") {
    const board = boardPanel(node);
    return { ...board, console, widgets: [...board.widgets, ...list(rows)] };
  }
  const panel = { node: name, title: `Program of ${name}`, console };
  if (kind === "peer") {
    const port = status.ports.find((each) => each.node === name);
    const state = port?.connected ? "connected" : "not connected";
    return { ...panel, state, widgets: list([["TCP", port?.address ?? "not open"], ...rows]) };
  }
  const printed = linesOf(log, kind).flatMap((line) => (line.kind === "output" ? line.text : []));
  const paper = printed.length > 0 ? [{ kind: "paper", text: printed.join("").replaceAll("\r", "") } as const] : [];
  return {
    ...panel,
    ...programState(name, log, status),
    widgets: [...list([["Command", console.title], ...rows]), ...paper],
  };
}

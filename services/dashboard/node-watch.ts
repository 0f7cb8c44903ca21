import { isDeepStrictEqual } from "node:util";
import { messageOf } from "../../shared/kernel/errors.ts";
import { isRecord, type Json } from "../../shared/kernel/json.ts";
import type { NodeSnapshot } from "../../shared/kernel/node-host.ts";
import type { Ns } from "../../shared/kernel/time.ts";
import type { NetworkStatus } from "../../shared/lab/control.ts";
import type { Instrument, Panel, SeenNode } from "../../shared/network/instrument.ts";
import { type GuestConsole, guestConsoleOf, isReplaced } from "../../shared/report/guest-console.ts";
import { curveKey, type Sample } from "../../shared/report/model.ts";
import { contextOf, type Scenario } from "../../shared/scenario/scenario.ts";
import { type GuestPanel, guestPanel, linesOf } from "./guest-panel.ts";
import type { NetworkUpdate } from "./updates.ts";

const MAX_NODES = 1024;

/** Beyond these, only the chosen node's panels are sent. */
export const MAX_PANELS = 25;

/** For a network that brings none: each node's view as it is. */
const PLAIN: Pick<Instrument, "panels"> = {
  panels: (nodes) =>
    nodes.map(({ name, view = {} }) => {
      const rows = Object.entries(view).map(([key, value]) => [key, String(JSON.stringify(value))] as const);
      return { node: name, title: name, widgets: [{ kind: "list", rows, empty: "Nothing to show" }] };
    }),
};

function panelsFrom(instrument: typeof PLAIN, nodes: readonly SeenNode[]): Panel[] {
  try {
    return [...instrument.panels(nodes)];
  } catch (error) {
    // Views come over the broker, and an instrument may be a user's: neither may stop the lab.
    return [{ node: "", title: "The instrument failed", widgets: [{ kind: "paper", text: messageOf(error) }] }];
  }
}

const outermostState = (value: Json | undefined) => String((isRecord(value) ? Object.keys(value)[0] : value) ?? "on");

/** The latest state of a network's nodes, and what its instrument makes of them. */
export class NodeWatch {
  readonly #states = new Map<string, { state: NodeSnapshot; sinceNs: Ns }>();
  readonly #guests = new Map<string, GuestConsole>();
  /** The nodes that have no view for an instrument to read. */
  readonly #guestsOnly = new Set<string>();
  #scenario: Scenario | undefined;

  learn(scenario: Scenario): void {
    this.#scenario = scenario;
    for (const node of scenario.nodes) {
      const guest = guestConsoleOf(node);
      if (!guest) continue;
      this.#guests.set(node.name, guest);
      const isBare = node.type.adapterPort !== undefined && !scenario.network.instrument;
      if (guest.kind === "firmware" || isReplaced(node) || isBare) this.#guestsOnly.add(node.name);
    }
  }

  add(node: string, state: NodeSnapshot, nowNs: Ns): void {
    const before = this.#states.get(node);
    if (!before && this.#states.size >= MAX_NODES) return;
    const unchanged = before && isDeepStrictEqual(before.state.view, state.view);
    this.#states.set(node, { state, sinceNs: unchanged ? before.sinceNs : nowNs });
  }

  readings(status: NetworkStatus): Sample["readings"] {
    const curves = this.#panels(status).flatMap(({ node, widgets }) =>
      widgets.flatMap((widget) =>
        widget.kind === "curve" && Number.isFinite(widget.value) ? [[curveKey(node, widget.name), widget.value]] : [],
      ),
    );
    return curves.length > 0 ? Object.fromEntries(curves) : undefined;
  }

  picture(
    status: NetworkStatus,
    node: string,
  ): Pick<NetworkUpdate, "chosen" | "captions" | "panels" | "panelsLeftOut"> {
    const all = this.#panels(status, node);
    const panels = all.length > MAX_PANELS ? all.filter((panel) => panel.node === node) : [];
    panels.push(...all.slice(0, MAX_PANELS).filter((panel) => !panels.includes(panel)));
    const state = this.#states.get(node)?.state;
    const captions = [
      ...[...this.#states].map(([name, { state }]) => [name, outermostState(state.machines[0]?.value)]),
      ...all.toReversed().flatMap((panel) => (panel.state ? [[panel.node, panel.state]] : [])),
    ];
    return {
      chosen: state && { ...state, guest: undefined, node },
      captions: Object.fromEntries(captions),
      panels,
      panelsLeftOut: all.length - panels.length,
    };
  }

  #panels(status: NetworkStatus, chosen?: string): Panel[] {
    const { t, nodes } = status;
    if (!this.#scenario) return [];
    const on = new Set(nodes.filter(({ state }) => state === "on").map(({ name }) => name));
    const seen = contextOf(this.#scenario).nodes.map((node): SeenNode => {
      const { state, sinceNs = t } = this.#states.get(node.name) ?? {};
      return {
        ...node,
        view: on.has(node.name) && state?.powered ? state.view : undefined,
        ageNs: t - sinceNs,
        nowNs: t,
      };
    });
    const guests = seen.flatMap((node): GuestPanel[] => {
      const guest = this.#guests.get(node.name);
      if (!guest) return [];
      const log = this.#states.get(node.name)?.state.guest;
      // A page can be looked through after its lab has closed.
      const lines = node.name === chosen || status.state === "ended" ? linesOf(log, guest.kind) : undefined;
      return [{ ...guestPanel(node, guest, log, status), lines }];
    });
    const others = seen.filter(({ name }) => !this.#guestsOnly.has(name));
    return [...guests, ...panelsFrom(this.#scenario.network.instrument ?? PLAIN, others)];
  }
}

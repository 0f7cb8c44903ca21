/**
 * A network's own face on the dashboard. It turns its nodes' views into panels of stock widgets, as
 * plain data, so the page knows no network and runs none of a network's code.
 */
import type { JsonObject } from "../kernel/json.ts";
import type { Ns } from "../kernel/time.ts";

/** A node of the scenario, as an instrument knows it. */
export interface PlacedNode {
  readonly name: string;
  readonly type: string;
  readonly settings: Readonly<Record<string, unknown>>;
}

/** A point on a radar scope. */
export interface ScopeTarget {
  /** East and north of the centre. */
  readonly x: number;
  readonly y: number;
  readonly heading: number;
  readonly label: string;
  readonly detail: string;
  readonly tracked?: boolean;
}

/** A needle on a round scale. */
export interface Dial {
  readonly label: string;
  /** Clockwise from the top, and not wrapped, so that the needle turns the right way. */
  readonly degrees: number;
  readonly targetDegrees?: number;
  readonly text: string;
}

/** What a panel can show, as plain data. */
export type Widget =
  | { readonly kind: "readings"; readonly values: Readonly<Record<string, string | number>> }
  | { readonly kind: "level"; readonly label: string; readonly share: number; readonly text: string }
  /** The dashboard remembers the value, and plots it over time. Where a node has several, each has its own `name`. */
  | {
      readonly kind: "curve";
      readonly name?: string;
      readonly label: string;
      readonly value: number;
      readonly leastRange: number;
    }
  | { readonly kind: "dials"; readonly dials: readonly Dial[] }
  /** Moving it gives the panel's node `command`, with the position as `argument`. */
  | {
      readonly kind: "lever";
      readonly value: number;
      readonly limit: number;
      readonly command: string;
      readonly argument: string;
    }
  | { readonly kind: "display" | "paper"; readonly text: string }
  | { readonly kind: "list"; readonly rows: readonly (readonly [string, string])[]; readonly empty: string }
  | { readonly kind: "spectrum"; readonly counts: readonly number[]; readonly axis: string }
  | { readonly kind: "scope"; readonly range: number; readonly unit: string; readonly targets: readonly ScopeTarget[] };

/** One node's box of widgets. */
export interface Panel {
  readonly node: string;
  readonly title: string;
  readonly state?: string;
  /** The state is one that an operator should notice. */
  readonly alarm?: boolean;
  /** Two such panels fit side by side. */
  readonly small?: boolean;
  readonly widgets: readonly Widget[];
}

/** A node with its present view. */
export interface SeenNode<View = JsonObject> extends PlacedNode {
  /** Absent while the node has no power. */
  readonly view?: View;
  /** A view is as of the node's last step. This is the time since, for things that move in between. */
  readonly ageNs: Ns;
  /** The run's virtual time. */
  readonly nowNs: Ns;
}

/** Something for a newcomer to try with one click. */
export interface Experiment {
  readonly label: string;
  /** What to look for. */
  readonly watch: string;
  /** A command or a fault, written as in a script. */
  readonly action?: JsonObject;
  /** The timeline goes to the latest of these. */
  readonly show?: "collision" | "damage" | "retry";
}

/** A network's own panels on the dashboard. */
export interface Instrument {
  readonly title: string;
  panels(nodes: readonly SeenNode[]): Panel[];
  experiments?(nodes: readonly PlacedNode[]): Experiment[];
}

/** Panels for each node of one type. `View` says what that type's `view` gives. */
export function panelsOf<View>(
  nodes: readonly SeenNode[],
  type: string,
  draw: (node: SeenNode<View>) => Omit<Panel, "node" | "widgets"> & { widgets?: readonly Widget[] },
): Panel[] {
  return nodes
    .filter((node) => node.type === type)
    .map((node) => {
      const panel = draw(node as SeenNode<View>);
      return { ...panel, node: node.name, widgets: panel.widgets ?? [] };
    });
}

/** An experiment on the first node of a type, if there is one. */
export function withFirst(
  nodes: readonly PlacedNode[],
  type: string,
  plan: (node: string) => Experiment[],
): Experiment[] {
  const node = nodes.find((each) => each.type === type);
  return node ? plan(node.name) : [];
}

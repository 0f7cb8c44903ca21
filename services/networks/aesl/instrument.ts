import { type Instrument, panelsOf, type Widget, withFirst } from "../../../shared/network/instrument.ts";

interface MasterView {
  readonly clock: string | null;
  readonly stations: readonly { readonly station: number; readonly awake: boolean }[];
  readonly recordsStored: number;
}

interface Battery {
  readonly volts: number;
  readonly amps: number;
  readonly celsius: number;
  readonly chargePercent: number;
}

type BenchView = { readonly state: string } & (Battery | { readonly volts?: undefined });

const NO_BATTERY: Widget = { kind: "readings", values: { battery: "none" } };

const batteryWidgets = ({ volts, amps, celsius, chargePercent }: Battery): Widget[] => [
  {
    kind: "curve",
    label: `${volts.toFixed(1)} V · ${amps.toFixed(0)} A · ${celsius.toFixed(0)} °C`,
    value: volts,
    leastRange: 1,
  },
  { kind: "level", label: "Charge", share: chargePercent / 100, text: `${chargePercent.toFixed(0)}%` },
];

const stock: Required<Instrument> = {
  title: "Battery benches",
  panels(nodes) {
    const stations = (nodes.find(({ type }) => type === "master")?.view as MasterView | undefined)?.stations ?? [];
    const asleep = new Set<unknown>(stations.filter(({ awake }) => !awake).map(({ station }) => station));
    return [
      ...panelsOf<MasterView>(nodes, "master", ({ view }) => ({
        title: "Central system",
        state: view && `${stations.length - asleep.size}/${stations.length} awake`,
        alarm: asleep.size > 0,
        widgets: view && [
          { kind: "readings", values: { clock: view.clock ?? "not set", "records stored": view.recordsStored } },
        ],
      })),
      ...panelsOf<BenchView>(nodes, "station", ({ settings: { address }, view }) => ({
        title: `Bench ${address}`,
        small: true,
        // "Asleep" means only that the station did not answer its last poll. Its bench may still be working.
        state: asleep.has(address) ? "asleep" : view?.state,
        alarm: asleep.has(address),
        widgets: view && (view.volts === undefined ? [NO_BATTERY] : batteryWidgets(view)),
      })),
    ];
  },
  experiments(nodes) {
    const middle = nodes[nodes.length >> 1]?.name;
    return withFirst(nodes, "station", (node) => [
      {
        label: "Power off a station",
        watch: `The central system marks ${node} asleep. After 8 s its power returns, and a poll wakes it.`,
        action: { fault: "power-off", node, for: "8s" },
      },
      {
        label: "Cut the cable",
        watch: `For 10 s the benches past ${middle} fall asleep but go on working. Then they wake, one a scan.`,
        action: { fault: "cut", medium: "bus", after: middle, for: "10s" },
      },
    ]);
  },
};

/** Shows each node as the stock type that `roleOf` gives for its own. */
export function instrumentOf(roleOf: (type: string) => string): Instrument {
  const asStock = <Node extends { type: string }>(nodes: readonly Node[]) =>
    nodes.map((node) => ({ ...node, type: roleOf(node.type) }));
  return {
    title: stock.title,
    panels: (nodes) => stock.panels(asStock(nodes)),
    experiments: (nodes) => stock.experiments(asStock(nodes)),
  };
}

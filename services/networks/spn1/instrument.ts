import { SECOND } from "../../../shared/kernel/time.ts";
import { type Dial, type Instrument, panelsOf, withFirst } from "../../../shared/network/instrument.ts";
import type { Goniometer } from "./k1520/goniometer.ts";

interface AnalyserView {
  readonly acquiring: boolean;
  readonly liveSeconds: number;
  readonly total: number;
  readonly spectrum: readonly number[];
}

interface HostView {
  readonly mode: string;
  readonly files: readonly { readonly name: string; readonly bytes: number }[];
}

type Axis = Goniometer["axes"][number];

/** A whole turn of the dial is the axis's whole travel. */
function dialOf({ axis, position, target, moving, limit }: Axis, travel: number): Dial {
  const now = moving ? position + Math.min(travel, Math.max(-travel, target - position)) : position;
  return {
    label: `Axis ${axis}`,
    degrees: (360 * now) / limit,
    targetDegrees: moving ? (360 * target) / limit : undefined,
    text: moving ? `${now} → ${target}` : String(now),
  };
}

export const instrument: Instrument = {
  title: "Spectrometer",
  panels: (nodes) => [
    ...panelsOf<AnalyserView>(nodes, "mca", ({ view }) => ({
      title: "Spectrum",
      state: view && (view.acquiring ? "acquiring" : "stopped"),
      widgets: view && [
        { kind: "spectrum", counts: view.spectrum, axis: "time of flight" },
        { kind: "readings", values: { counts: view.total, "live time": `${view.liveSeconds.toFixed(1)} s` } },
      ],
    })),
    ...panelsOf<{ axes: Axis[] }>(nodes, "k1520", ({ view, settings, ageNs }) => {
      const travel = Math.floor((Number(settings.speed) * ageNs) / SECOND);
      return {
        title: "Goniometer",
        state: view && (view.axes.some(({ moving }) => moving) ? "moving" : "at rest"),
        widgets: view && [{ kind: "dials", dials: view.axes.map((axis) => dialOf(axis, travel)) }],
      };
    }),
    ...panelsOf<HostView>(nodes, "sm1300", ({ view }) => ({
      title: "Files on the SM-1300",
      state: view?.mode,
      widgets: view && [
        {
          kind: "list",
          rows: view.files.map(({ name, bytes }) => [name, `${bytes} bytes`] as const).reverse(),
          empty: "No files",
        },
      ],
    })),
  ],
  experiments: (nodes) =>
    withFirst(nodes, "crate", (node) => [
      {
        label: "Turn an axis from MCL",
        watch: "The crate runs AXIS 4, 18000 * RND, 4. A packet goes to the K-1520, and the fourth dial turns.",
        action: { node, do: "mcl", args: { line: "AXIS 4, 18000 * RND, 4" } },
      },
      {
        label: "Put noise on the crates' line",
        watch: "For 30 s, frames arrive damaged and are sent again. An exchange that runs out of tries fails.",
        action: { fault: "noise", medium: "crate-line", bitErrorRate: 1e-3, for: "30s" },
      },
    ]),
};

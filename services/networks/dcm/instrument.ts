import { SECOND } from "../../../shared/kernel/time.ts";
import { type Instrument, panelsOf } from "../../../shared/network/instrument.ts";
import { MAIN_BUS } from "./board.ts";
import { STEPS_PER_TURN } from "./sample/motor.ts";
import { TOP_SPEED } from "./sample/speed.ts";
import { taskPanels } from "./task-panels.ts";

interface MasterView {
  readonly orders: { readonly answered: number; readonly failed: number };
}

interface ConsoleView extends MasterView {
  readonly polling: boolean;
  readonly source: string;
}

interface SlaveView {
  readonly running: boolean;
  readonly pins: Readonly<Record<string, number>>;
}

const inHex = (pins: SlaveView["pins"]) =>
  Object.fromEntries(Object.entries(pins).map(([port, byte]) => [`port ${port}`, byte.toString(16).padStart(2, "0")]));

export const instrument: Instrument = {
  title: "The bench",
  panels: (nodes) => [
    ...panelsOf<{ text: string }>(nodes, "display", ({ view }) => ({
      title: "Display",
      widgets: view && [{ kind: "display", text: view.text }],
    })),
    ...panelsOf<{ position: number }>(nodes, "joystick", ({ view }) => ({
      title: "Joystick",
      widgets: view && [
        { kind: "lever", value: view.position, limit: TOP_SPEED, command: "move", argument: "position" },
      ],
    })),
    ...panelsOf<{ speed: number; steps: number }>(nodes, "motor", ({ view, ageNs }) => {
      if (!view) return { title: "Stepper motor" };
      const steps = view.steps + Math.trunc((view.speed * ageNs) / SECOND);
      const dial = { label: "Shaft", degrees: (360 * steps) / STEPS_PER_TURN, text: `${view.speed} steps/s` };
      return {
        title: "Stepper motor",
        state: view.speed === 0 ? "at rest" : "turning",
        widgets: [{ kind: "dials", dials: [dial] }],
      };
    }),
    ...panelsOf<ConsoleView>(nodes, "console", ({ view }) => ({
      title: "System 86/330",
      state: view && (view.polling ? "polling" : "stopped"),
      widgets: view && [{ kind: "readings", values: { "speed from": view.source, ...view.orders } }],
    })),
    ...panelsOf<MasterView>(nodes, "master", ({ name, view }) => ({
      title: `Orders of ${name}`,
      widgets: view && [{ kind: "readings", values: view.orders }],
    })),
    ...["ircb-master", "gateway", "slave"].flatMap((type) =>
      panelsOf<SlaveView>(nodes, type, ({ name, view }) => ({
        title: name,
        small: true,
        state: view && (view.running ? "running" : "self-test"),
        widgets: view && [{ kind: "readings", values: inHex(view.pins ?? {}) }],
      })),
    ),
    ...taskPanels(nodes),
  ],
  experiments: () => [
    {
      label: "Cut the cable",
      watch: "For 6 s the master retries and its orders fail. Once the cable is whole, it reconnects to each slave.",
      action: { fault: "cut", medium: MAIN_BUS, for: "6s" },
    },
    {
      label: "Put noise on the bus",
      watch: "For 10 s, frames fail their check sequence. The master times out and sends them again.",
      action: { fault: "noise", medium: MAIN_BUS, bitErrorRate: 1e-3, for: "10s" },
    },
  ],
};

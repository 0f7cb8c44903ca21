import { type Experiment, type Instrument, panelsOf } from "../../../shared/network/instrument.ts";
import { BUS } from "./options.ts";

interface NiuView {
  readonly mailbox: readonly { readonly from: number; readonly bytes: number; readonly text: string }[];
  readonly messages: number;
  readonly paper: string;
  readonly printJobs: number;
}

const PAPER_CHARACTERS = 2000;

const COLLISION: Experiment = {
  label: "Watch a collision",
  watch: "Two nodes start at once. One that reads back a character it did not send stops, backs off and tries again.",
  show: "collision",
};

export const instrument: Instrument = {
  title: "Mailboxes and printers",
  panels: (nodes) => [
    ...panelsOf<NiuView>(nodes, "node", ({ name, view }) => ({
      title: name,
      small: true,
      state: view && `${view.messages} in mailbox`,
      widgets: view && [
        {
          kind: "list",
          rows: view.mailbox
            .map(({ from, bytes, text }) => [`from ${from}`, bytes > text.length ? `${text}…` : text] as const)
            .reverse(),
          empty: "No mail",
        },
      ],
    })),
    ...panelsOf<NiuView>(
      nodes.filter(({ view }) => view?.paper),
      "node",
      ({ name, view }) => ({
        title: `Printer on ${name}`,
        state: view?.printJobs ? "printing" : undefined,
        widgets: view && [{ kind: "paper", text: view.paper.slice(-PAPER_CHARACTERS) }],
      }),
    ),
  ],
  experiments(nodes) {
    const [first, last] = [nodes[0], nodes.at(-1)];
    if (!first || !last || first === last) return [];
    const mail = { to: Number(last.settings.address), text: "Hello from the dashboard\n", also: "printer" };
    return [
      COLLISION,
      {
        label: "Print a message",
        watch: `It goes from the PC of ${first.name} to its NIU, over the bus, and out of the printer on ${last.name}.`,
        action: { node: first.name, do: "mail", args: mail },
      },
      {
        label: "Cut the cable",
        watch: `For 20 s ${first.name} is alone. Its mail gets no acknowledgement, so it retries and then gives up.`,
        action: { fault: "cut", medium: BUS, after: first.name, for: "20s" },
      },
    ];
  },
};

import { dcm } from "../../../services/dcm/network.ts";
import { withTamperedMachine } from "../../support/simulate.ts";

const inSlaves = (implementations) =>
  ["joystick", "display", "motor"].reduce(
    (network, type) => withTamperedMachine(network, type, "sdlc-slave", implementations),
    dcm,
  );
const inMaster = (implementations) => withTamperedMachine(dcm, "console", "sdlc-master", implementations);

/** Protocol bugs, each with the check that must catch it and faults that bring it out. */
export const PLANTED = [
  {
    bug: "a repeated order is taken again",
    check: "runs-once",
    network: inSlaves({
      guards: {
        isNextOrder: ({ context: { station }, event }) => station.isNextOrder(event) || station.isRepeat(event),
      },
    }),
    script: [{ at: "0.3s", fault: "drop", from: "motor" }],
  },
  {
    bug: "resynchronisation forgets the outstanding orders",
    check: "order-ends",
    network: inMaster({ actions: { failSentOrders: ({ context }) => context.station.clear() } }),
    script: [{ at: "0.3s", fault: "cut", for: "1s" }],
  },
  {
    bug: "a rejection is sent twice",
    check: "speaks-when-asked",
    network: inSlaves({
      actions: { sendFRMR: ({ context }) => ["FRMR", "FRMR"].map((type) => context.station.sendUnnumbered(type)) },
    }),
    script: [{ at: "0.3s", fault: "power-off", node: "motor", for: "10ms" }],
  },
  {
    bug: "sequence numbers outlast a disconnection",
    check: "link-recovers",
    network: inSlaves({ actions: { discardReplies: () => {} } }),
    script: [{ at: "0.7s", fault: "cut", for: "1s" }],
  },
];

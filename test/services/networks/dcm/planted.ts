import { dcm } from "../../../../services/networks/dcm/network.ts";
import { fcs } from "../../../../shared/bitbus/frame.ts";
import { withTamperedMachine, withTamperedNode } from "../../../support/simulate.ts";

const inSlaves = (implementations) =>
  ["joystick", "display", "motor"].reduce(
    (network, type) => withTamperedMachine(network, type, "sdlc-slave", implementations),
    dcm,
  );
const inMaster = (implementations) => withTamperedMachine(dcm, "console", "sdlc-master", implementations);

/** Whatever a port hears reaches its node with a good FCS. */
function ignoringFcs(env) {
  for (const port of env.ports) {
    let receive;
    const mended = (reception) => {
      const body = reception.bytes.subarray(0, -2);
      receive({ ...reception, bytes: Uint8Array.of(...body, fcs(body), fcs(body) >> 8) });
    };
    Object.defineProperty(port, "onReceive", { get: () => receive && mended, set: (handler) => (receive = handler) });
  }
  return {};
}

/** Protocol bugs, each with the check that must catch it and faults that bring it out. */
export const PLANTED = [
  {
    bug: "the FCS is ignored",
    check: "speaks-when-asked",
    network: withTamperedNode(dcm, "display", ignoringFcs),
    // The next frame is for the joystick, at 2, and the flip makes that the display's 3.
    script: [{ at: "0.3s", fault: "flip", from: "master", bits: [0] }],
  },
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
    network: inMaster({ actions: { failSentOrders: ({ context }) => context.channel.clear() } }),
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

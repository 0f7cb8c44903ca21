import { tieline } from "../../../../services/networks/tieline/network.ts";
import { withTamperedMachine, withTamperedNode } from "../../../support/simulate.ts";

const inWallops = (implementations) => withTamperedMachine(tieline, "wallops", "wallops-station", implementations);

/** Protocol bugs, each with the check that must catch it and faults that bring it out. */
export const PLANTED = [
  {
    bug: "no sequence bit",
    check: "delivered-once",
    network: inWallops({ guards: { isRepeat: () => false } }),
    script: [{ at: "0.6s", fault: "drop", from: "wallops" }],
  },
  {
    bug: "parity ignored",
    check: "delivered-intact",
    network: withTamperedNode(tieline, "wallops", (env) => ({
      settings: { ...env.settings, messageParity: "ignored" },
    })),
    script: [{ at: "0.3s", fault: "flip", from: "host", bits: [200, 201] }],
  },
  {
    bug: "a busy site acknowledges",
    check: "acknowledged-delivered",
    network: inWallops({ guards: { isRepeat: ({ context }) => !context.io.canAccept() } }),
    script: [{ at: "0.3s", node: "wallops", do: "busy", args: { for: "1s" } }],
  },
  {
    bug: "retries without a budget",
    check: "sweep-on-time",
    network: withTamperedMachine(tieline, "host", "z3send", {
      guards: { mayWrite: ({ context }) => context.signedOn },
    }),
    script: [{ at: "0.6s", fault: "cut", for: "9s" }],
  },
  {
    bug: "only one sign-on",
    check: "signs-on",
    network: withTamperedMachine(tieline, "host", "z3send", {
      guards: { maySignOn: ({ context }) => !context.signedOn && context.sweep === 1 && context.io.now() < 1e8 },
    }),
    script: [{ at: "5s", fault: "power-off", node: "wallops", for: "1s" }],
  },
];

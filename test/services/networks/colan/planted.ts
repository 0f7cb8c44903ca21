import { colan } from "../../../../services/networks/colan/network.ts";
import { withTamperedMachine, withTamperedNode } from "../../../support/simulate.ts";
import { command, IMPROVED, mail, onBus } from "./support.ts";

const inMachine = (id, implementations) => withTamperedMachine(colan, "node", id, implementations);

/** Protocol bugs, each with the check that must catch it and a script that brings it out. */
export const PLANTED = [
  {
    bug: "checksum ignored",
    check: "delivered-intact",
    network: inMachine("colan-receiver", { guards: { isDamaged: () => false } }),
    script: [onBus("0s", "flip", { from: "node-1", bits: [64] }), mail("1s", 1, 2, "Hello")],
  },
  {
    bug: "every ACK is missed",
    check: "delivered-once",
    network: inMachine("colan-llc", { guards: { answersOurs: () => false } }),
    script: [mail("1s", 1, 2, "Hello")],
  },
  {
    bug: "sequence numbers ignored",
    check: "delivered-once",
    ...IMPROVED,
    network: inMachine("colan-receiver", { guards: { isRepeat: () => false } }),
    script: [onBus("0s", "drop", { from: "node-2" }), mail("1s", 1, 2, "Hello")],
  },
  {
    bug: "acknowledged and not stored",
    check: "acknowledged-delivered",
    network: inMachine("colan-receiver", { actions: { accept() {} } }),
    script: [mail("1s", 1, 2, "Hello")],
  },
  {
    bug: "a new print job jumps the queue",
    check: "print-order",
    network: inMachine("colan-spooler", {
      actions: {
        enqueue({ context: { spool }, event }) {
          spool.add(event.text);
          spool.jobs.unshift(spool.jobs.pop());
        },
      },
    }),
    script: [mail("1s", 1, 4, "a".repeat(200), { also: "printer" }), mail("2s", 2, 4, "b", { also: "printer" })],
  },
  {
    bug: "the carrier's end is missed",
    check: "no-starvation",
    network: inMachine("colan-mac", { actions: { watchCarrier() {} } }),
    script: [mail("1s", 1, 4, "Hello"), mail("1s", 2, 4, "Howdy")],
  },
  {
    bug: "status stops at address 3",
    check: "status-exact",
    network: withTamperedNode(colan, "node", (env) => ({ options: { ...env.options, switchBits: 2 } })),
    script: [command("1s", 1, "status")],
  },
];

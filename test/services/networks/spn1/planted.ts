import { spn1 } from "../../../../services/networks/spn1/network.ts";
import { withTamperedMachine, withTamperedNode } from "../../../support/simulate.ts";

const NEVER = 1e15;

/** In the standard experiment, the first spectrum is on its way to the disk at this time. */
const SAVING = "12.2s";

const noSequenceBit = { guards: { isRepeat: () => false } };
const drop = (at, medium, from, count = 1) => ({ at, fault: "drop", medium, from, count });

/**
 * Protocol bugs, each with the check that must catch it and faults that bring it out. Where a bug
 * needs a fault at a rare moment, `campaignNodes` leaves a campaign only the one line to strike.
 */
export const PLANTED = [
  {
    bug: "the SM-1300 ignores the alternating bit",
    check: "file-intact",
    campaignNodes: { mca: {}, sm1300: {} },
    network: withTamperedMachine(spn1, "sm1300", "reckadr", noSequenceBit),
    script: [drop("13s", "sm1300-line", "sm1300")],
  },
  {
    bug: "the parameter crate ignores the alternating bit",
    check: "block-intact",
    network: withTamperedMachine(spn1, "crate", "reckadr", noSequenceBit),
    script: [drop("0.3s", "crate-line", "crate", 3)],
  },
  {
    bug: "the parameter crate stores its last block again at each RECVB",
    check: "task-taken-once",
    network: withTamperedNode(spn1, "crate", (env) => ({
      start(machine, io, label) {
        if (machine.id !== "kkmp-block-follower") return env.start(machine, io, label);
        let last;
        const store = (block) => {
          last = block;
          io.store(block);
        };
        const fetch = () => {
          if (last) io.store(last);
          return io.fetch();
        };
        return env.start(machine, { ...io, store, fetch }, label);
      },
    })),
    script: [],
  },
  {
    bug: "the SM-1300 waits for ever",
    check: "returns-to-remote",
    campaignNodes: { mca: {}, sm1300: {} },
    network: withTamperedMachine(spn1, "sm1300", "sm1300-server", { delays: { replyTimeout: NEVER } }),
    script: [{ at: SAVING, fault: "power-off", node: "mca" }],
  },
  {
    bug: "a K-1520 command has no time-out",
    check: "operation-ends",
    network: withTamperedMachine(spn1, "crate", "kkmp-packet-exchange", { delays: { answerTimeout: NEVER } }),
    script: [drop("0.2s", "k1520-link", "k1520")],
  },
  {
    bug: "a refusal is taken for success",
    check: "results-agree",
    network: withTamperedMachine(spn1, "mca", "kkmp-host-client", { actions: { takeRefusal: () => {} } }),
    script: [{ at: SAVING, fault: "disk-error", node: "sm1300", for: "1s" }],
  },
  {
    bug: "a file has its name before it is closed",
    check: "no-false-file",
    network: withTamperedNode(spn1, "sm1300", (env) => ({
      note(what, details) {
        env.note(what, details);
        if (what === "file-opened" && details.operation.startsWith("WR")) env.disk.write(details.file, Uint8Array.of());
      },
    })),
    script: [{ at: SAVING, fault: "cut", medium: "sm1300-line", for: "9s" }],
  },
  {
    bug: "any packet is taken for the answer",
    check: "axis-as-reported",
    campaignNodes: { crate: {}, k1520: {} },
    network: withTamperedMachine(spn1, "crate", "kkmp-packet-exchange", { guards: { isAnswer: () => true } }),
    script: [
      { at: "5s", node: "crate", do: "mcl", args: { line: "POSIT 1, Z" } },
      drop("5s", "k1520-link", "crate"),
      { at: "5.1s", node: "k1520", do: "move", args: { axis: 3, position: 7 } },
    ],
  },
];

import { aesl } from "../../../../services/networks/aesl/network.ts";
import { withTamperedMachine, withTamperedNode } from "../../../support/simulate.ts";

const inCommandRoutine = (implementations) => withTamperedMachine(aesl, "master", "command-routine", implementations);

/** The master's disk, with another way of writing. */
const writingBy = (write) =>
  withTamperedNode(aesl, "master", ({ disk }) => {
    const honest = disk.write.bind(disk);
    return { disk: Object.assign(disk, { write: (file, bytes) => write(honest, file, bytes) }) };
  });

const ask = (at, command, args) => ({ at, node: "master", do: command, args: { station: 1, ...args } });
const start = ask("0s", "start", { specification: "quick-check" });

/** Protocol bugs, each with the check that must catch it and faults that bring it out. */
export const PLANTED = [
  {
    bug: "step 8 is left out",
    check: "no-leaks",
    network: inCommandRoutine({ actions: { deleteSegment: ({ self }) => self.send({ type: "ok" }) } }),
    script: [ask("1s", "status")],
  },
  {
    bug: "a broken exchange is never reported",
    check: "jobs-end",
    network: inCommandRoutine({ actions: { fail: () => {} } }),
    script: [ask("1s", "status"), { at: "1.1s", fault: "power-off", node: "station-1" }],
    duration: "45s",
  },
  {
    bug: "a failed write passes for a stored record",
    check: "purged-after-stored",
    network: writingBy((write, file, bytes) => write(file, bytes) || true),
    script: [
      start,
      { at: "5s", fault: "disk-error", node: "master", for: "20s" },
      ask("6s", "upload"),
      ask("12s", "purge"),
    ],
  },
  {
    bug: "a record loses its last byte",
    check: "stored-once",
    network: writingBy((write, file, bytes) => write(file, file.startsWith("records/") ? bytes.slice(0, -1) : bytes)),
    script: [start, ask("6s", "upload")],
  },
  {
    bug: "only the first piece of a reply is uploaded",
    check: "records-arrive",
    network: inCommandRoutine({ guards: { hasMoreToUpload: () => false } }),
    script: [start],
    duration: "5min",
  },
  {
    bug: "the time is sent three seconds after it is read",
    check: "clocks-agree",
    network: withTamperedNode(aesl, "master", (env) => {
      const deliver = ({ context }) => env.after(3e9, () => context.job.exchange.handOver("deliverResponse"));
      return {
        start: (machine, input, label) =>
          env.start(machine.id === "polling-job" ? machine.provide({ actions: { deliver } }) : machine, input, label),
      };
    }),
    script: [],
  },
];

/** A master and station 27, for trying the laboratory from outside. */
import { orderIn } from "../../../../services/networks/aesl/trace.ts";
import { simulate } from "../../../support/simulate.ts";

export const ask = (at, command, args) => ({ at, node: "master", do: command, args: { station: 27, ...args } });

/** `functions` is each order to the station but the polls, in order. */
export function lab(duration, script, { master, station, ...scenario } = {}) {
  const nodes = { master: { stations: [27], archiveInterval: "0s", ...master }, station: { address: 27, ...station } };
  const run = simulate({ network: "aesl", duration, nodes, script, ...scenario });
  const orders = run.frames.flatMap((frame) => orderIn(frame)?.name ?? []);
  return {
    ...run,
    functions: orders.filter((name) => name !== "checkRequests"),
    values: run.results.map(({ value, error }) => error ?? value),
    bench: run.snapshot("station").view,
    files: (node, folder) => [...run.disks.get(node)].filter(([file]) => file.startsWith(folder)),
  };
}

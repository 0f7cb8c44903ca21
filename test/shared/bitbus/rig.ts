/** A master and some boards on a bus, for trying the stack from outside. */
import { withBoards } from "../../../services/networks/dcm/network.ts";
import { emitFrame, parseFrame } from "../../../shared/bitbus/frame.ts";
import { fromHex, toHex } from "../../../shared/kernel/bytes.ts";
import { simulate } from "../../support/simulate.ts";

export const SLAVE = 5;

export const order = (command, data = "", rest = {}) => ({
  node: "master",
  do: "order",
  args: { node: SLAVE, command, data, ...rest },
});

export const inject = (frame, address = SLAVE) => ({ fault: "inject", bytes: toHex(emitFrame(address, frame)) });

/**
 * Entries with no time of their own come 200 ms apart. `replies` are the orders' results as
 * `response data`, and `wire` is each frame's kind, in capitals from the master.
 */
export function rig(entries, { slave, tasks = [], masterTasks = [], nodes, ...scenario } = {}) {
  const network = withBoards({ board: { tasks }, chief: { role: "master", tasks: masterTasks } });
  const run = simulate(
    {
      network: "dcm",
      duration: "30s",
      nodes: { master: { type: "chief" }, slave: { type: "board", address: SLAVE, ...slave }, ...nodes },
      script: entries.map((entry, index) => ({ at: `${100 + 200 * index}ms`, ...entry })),
      ...scenario,
    },
    [network],
  );
  const text = ({ response, data }) => `${response === null ? "none" : toHex([response])} ${data}`.trim();
  const kindOf = ({ from, bytes }) => {
    const { type } = parseFrame(fromHex(bytes));
    return from === "master" || from === "inject" ? type : type.toLowerCase();
  };
  return {
    ...run,
    replies: run.results.filter((result) => result.do === "order" && result.ok).map(({ value }) => text(value)),
    wire: run.frames.map(kindOf).join(" "),
  };
}

export const repliesTo = (entries, setup) => rig(entries, setup).replies;

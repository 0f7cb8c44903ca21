import { expect, test } from "vitest";
import { trial } from "../../../services/chaos/trial.ts";
import { tieline } from "../../../services/networks/tieline/network.ts";
import { resolveScenario } from "../../../shared/scenario/resolve.ts";

/** A tie-line whose Wallops never ends its first few boots. */
function stalling(boots) {
  const { wallops } = tieline.nodeTypes;
  let left = boots;
  const boot = (env) => {
    if (left-- > 0) for (;;);
    return wallops.boot(env);
  };
  const network = { ...tieline, nodeTypes: { ...tieline.nodeTypes, wallops: { ...wallops, boot } } };
  return resolveScenario({ network: "tieline", duration: "1s" }, [network]);
}

test("a stall that does not come again is no hang", () => {
  expect(trial(stalling(1), { hangMs: 200 })).toEqual([]);
});

test("one that comes again at the same step is", () => {
  expect(trial(stalling(Infinity), { hangMs: 200 })).toMatchObject([{ check: "hang" }]);
});

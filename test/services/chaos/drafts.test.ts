import { expect, test } from "vitest";
import { Drafts } from "../../../services/chaos/drafts.ts";
import { NETWORKS } from "../../../services/networks/index.ts";
import { resolveScenario } from "../../../shared/scenario/resolve.ts";
import { writeScenario } from "../../../shared/scenario/scenario.ts";
import { withGuests } from "../../support/guests.ts";

test("a finding's nodes have only the fields that differ from their defaults", () => {
  const nodes = {
    plc: { type: "uart", exec: { command: ["scripted"], device: "/dev/ttyUSB0", latency: "1ms" } },
    meter: { type: "modbus-slave", address: 17, holding: { 0: 100 }, coils: {} },
  };
  const drafts = new Drafts(withGuests({ nodes }, { *plc() {} }));
  expect(drafts.document(drafts.calm()).nodes).toEqual({
    plc: { type: "uart", exec: { command: ["scripted"], latency: "1ms", port: "bus" } },
    meter: { type: "modbus-slave", address: 17, holding: { 0: 100 } },
  });
});

test.each(NETWORKS.map(({ name }) => name))("without their defaults, the nodes of %s are the same", (network) => {
  const base = resolveScenario({ network }, NETWORKS);
  const drafts = new Drafts(base);
  expect(writeScenario(drafts.scenario(drafts.forSeed(1))).nodes).toEqual(writeScenario(base).nodes);
});

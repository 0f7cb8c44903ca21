import { expect, test } from "vitest";
import { survey } from "../../../services/dashboard/page/wire/past.ts";
import { BUILT_IN_KINDS } from "../../../shared/faults/catalog.ts";
import { emptyBuffers } from "../../../shared/report/retention.ts";

test("a fault that outlasts a restart is drawn until its end, and no further", () => {
  const cut = (t, phase) => ({ t, type: "fault", fault: "cut", medium: "bus", phase });
  const restart = { t: 2, type: "fault", fault: "restart", epoch: 1, phase: "start" };
  const fault = [cut(1, "start"), restart, cut(2, "start"), cut(3, "end")].map((event, seq) => ({ seq, event }));
  const { faults } = survey({ buffers: { ...emptyBuffers(), fault } }, BUILT_IN_KINDS);
  expect(faults.map(({ entry, toNs }) => [entry.event.t, toNs])).toEqual([
    [1, 2],
    [2, 3],
  ]);
});

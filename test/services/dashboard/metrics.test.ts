import { expect, test } from "vitest";
import { metricLabel, withUnit } from "../../../services/dashboard/page/common/metric-label.ts";
import { seriesOf } from "../../../services/dashboard/page/wire/metric-series.ts";
import { NETWORKS } from "../../../services/networks/index.ts";
import { metricSummaries } from "../../../shared/network/common-metrics.ts";

const SHIPPED = NETWORKS.map(metricSummaries);
const labelOf = (name) => withUnit(metricLabel(name, Object.assign({}, ...SHIPPED)[name]));

test.each([
  ["p95OrderMs", "order time, 95th percentile (ms)"],
  ["p50WaitSeconds", "median wait (s)"],
  ["meanDelayMs", "mean delay (ms)"],
  ["longestOperationSeconds", "longest operation time (s)"],
  ["ordersPerSecond", "orders a second"],
  ["throughput", "throughput (bytes/s)"],
  ["busLoad", "bus load, share of time"],
  ["refreshHz", "refresh (Hz)"],
  ["badCRCFrames", "bad CRC frames"],
  ["p92_turn_around_us", "turn around time, 92nd percentile (µs)"],
  ["seconds", "seconds"],
])("the metric %s reads as %s", (name, label) => {
  expect(labelOf(name)).toBe(label);
});

test("every shipped metric has plain words of its own, and a summary that stands alone", () => {
  for (const summaries of SHIPPED) {
    const words = Object.entries(summaries).map(([name, summary]) => metricLabel(name, summary).words);
    expect(words.filter((text) => /[A-Z]|\bp\d|\b(ms|seconds)$/.test(text))).toEqual([]);
    expect(new Set(words).size).toBe(words.length);
    expect(Object.values(summaries).filter((text) => /^(Those|Its) |the same|that time/i.test(text))).toEqual([]);
  }
});

test("frames a second is the mean over the time that it names, however the samples are spaced", () => {
  const rateOf = (...samples) =>
    seriesOf(
      { metrics: {} },
      samples.map(([seconds, frames]) => ({ t: seconds * 1e9, frames })),
    )[0];
  expect(rateOf([60, 500], [78, 680], [79, 700], [80, 700])).toMatchObject({ value: 10, over: "mean of 1:00 to 1:20" });
  expect(rateOf([0, 0], [0.5, 4])).toMatchObject({ value: 8, over: "mean of 0:00.000 to 0:00.500" });
  expect([rateOf().value, rateOf([3, 9]).value]).toEqual([null, null]);
});

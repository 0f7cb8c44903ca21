/** Waveforms, the inspector, cursors and links, in Chromium. */
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { loadScenario } from "../../services/loader/scenarios.ts";
import { RecordReader } from "../../shared/record/reader.ts";
import { runToEnd } from "../../shared/record/run-to-end.ts";
import { htmlReport } from "../../shared/report/html.ts";
import { ADAPTER_SCENE } from "../support/adapter-scenes.ts";
import { press, see, useBrowser } from "../support/browser.ts";
import { multidrop, tempFile, tempFolder, until } from "../support/processes.ts";

const open = useBrowser();

async function openReport(given, ...sets) {
  const scenario = typeof given === "string" ? await loadScenario(given, sets) : given;
  const out = tempFolder();
  const { durationNs: toNs } = await runToEnd(scenario, { out });
  const excerpt = { record: new RecordReader(out), scenario, media: Object.keys(scenario.media), fromNs: 0, toNs };
  return open(`${pathToFileURL(tempFile("report.html", [...htmlReport(excerpt)].join(""))).href}#/frames`);
}

const flipped = () => openReport("modbus", "duration=6s", "script[6]={ at: 0s, fault: flip, from: meter, bits: [33] }");
const rows = (page) => page.getByRole("listbox").getByRole("option");
const viewOf = (page) => Object.fromEntries(new URLSearchParams(page.url().split("?")[1]));

/** Where the marks on the wire's row begin and end, in bits of a close-up. They alone have warm colours. */
const markedBits = (page) =>
  page.locator("canvas").evaluate((canvas) => {
    const { data, width } = canvas.getContext("2d").getImageData(92, 42, canvas.width - 92, 14);
    const columns = new Set();
    for (let at = 0; at < data.length; at += 4)
      if (data[at + 3] > 40 && data[at] - data[at + 2] > 25) columns.add((at / 4) % width);
    return [Math.min(...columns), Math.max(...columns)].map((x) => Math.round((72 * x) / width));
  });

test("a flipped bit is marked in the waveform, and received beside what was sent", async () => {
  const page = await flipped();
  await page.getByRole("button", { name: "damage 1" }).click();
  await see(page, "Details", "parity error");
  expect(await page.getByRole("region", { name: "Details" }).locator("mark").allTextContents()).toEqual(["e6", "e4"]);
  await press(page, "Show bits");
  await page.getByLabel(/^Waveform of bus, driven by .*meter\. Flipped bits: 1\. Collided bits: 0/).waitFor();
  expect(await markedBits(page)).toEqual([36, 37]);
});

test("on a long line, the flipped bit is marked where it arrives", async () => {
  // The delay is 12 bits at 4800 bit/s.
  const page = await openReport(
    "tieline",
    "duration=1s",
    "media.line.delay=2.5ms",
    "script=[{ at: 0s, fault: flip, from: host, bits: [40] }]",
  );
  await page.getByRole("button", { name: "damage 1" }).click();
  await press(page, "Show bits");
  await page.getByLabel(/^Waveform of line/).waitFor();
  expect(await markedBits(page)).toEqual([48, 49]);
});

test("a collision shows each driver, and the bits at which they fought", async () => {
  const page = await openReport(
    tempFile("a.json", {
      network: "colan",
      duration: "1s",
      script: [1, 2].map((from) => ({
        at: "0s",
        node: `node-${from}`,
        do: "mail",
        args: { to: 2 + from, text: "Hi" },
      })),
    }),
  );
  await page.getByRole("button", { name: /collision \d/ }).click();
  await press(page, "Show bits");
  await page
    .getByLabel(/^Waveform of bus, driven by node-1, node-2\. Flipped bits: 0\. Collided bits: [1-9]/)
    .waitFor();
  // Addresses 3 and 4 differ in the three bits after the start bit, which is 3.6 bits in.
  expect(await markedBits(page)).toEqual([5, 8]);
});

/** The spans, in whole milliseconds, that are drawn in blue along one line of pixels. */
const spansAt = (page, y, fromMs, toMs) =>
  page.locator("canvas").evaluate(
    (canvas, [y, fromMs, toMs]) => {
      const { data, width } = canvas.getContext("2d").getImageData(92, y, canvas.width - 92, 1);
      const isBlue = (x) => data[4 * x + 3] > 200 && data[4 * x + 2] - data[4 * x] > 60;
      const edges = Array.from({ length: width }, (_, x) => x).filter((x) => isBlue(x) !== isBlue(x - 1));
      return edges.map((x) => Math.round(fromMs + ((toMs - fromMs) * x) / width));
    },
    [y, fromMs, toMs],
  );

async function show(page, fromMs, toMs) {
  await page.evaluate((hash) => location.assign(hash), `#/frames?t=${toMs * 1e6}&span=${(toMs - fromMs) * 1e6}`);
}

test("each driver has its enable line, and breaks, lost bits and a held bus are shown", async () => {
  const page = await openReport(ADAPTER_SCENE);
  const enableOfRow = (row) => 22 + 48 * row + 37;
  await show(page, 5, 35);
  await page.getByLabel(/^Waveform of bus.*Breaks: 1\. Frames sent with the driver off: 2/).waitFor();
  expect(await spansAt(page, enableOfRow(1), 5, 35)).toEqual([9, 17, 30, 31]);
  await show(page, 45, 60);
  await page.getByLabel(/^Waveform of bus, driven by plc, meter, relay\..*Frames sent into a held wire: 2/).waitFor();
  expect(await spansAt(page, enableOfRow(2), 45, 60)).toEqual([50, 54]);
});

test("the timeline draws a break as a dip, where a frame is a bar", async () => {
  const page = await openReport(ADAPTER_SCENE);
  await page.getByLabel(/^Frames over time/).waitFor();
  const laneOfPlc = 22 + 2 * 30;
  // So that lanes have their full height.
  await page.setViewportSize({ width: 1366, height: 1200 });
  await until(async () => (await spansAt(page, laneOfPlc + 25, 0, 80)).length > 0);
  const [top, foot] = [await spansAt(page, laneOfPlc + 5, 0, 80), await spansAt(page, laneOfPlc + 25, 0, 80)];
  expect([top.slice(0, 6), foot.slice(0, 4)]).toEqual([
    [10, 10, 13, 13, 14, 16],
    [10, 13, 14, 16],
  ]);
});

test("zooming keeps the picked frame, cursors measure it, and a link brings all that back", async () => {
  const page = await flipped();
  await rows(page).filter({ hasText: "slave 17" }).first().click();
  const heading = await page.getByRole("region", { name: "Details" }).getByRole("heading").innerText();
  for (let times = 0; times < 8; times++) await press(page, "Zoom in");
  await page.getByLabel(/^Waveform of bus/).waitFor();
  await press(page, "Cursors");
  // An exception is five characters of 11 bits, at 9600 bit/s.
  await page.getByText("A to B 5.729167 ms, 55 bit times").waitFor();
  await page.getByLabel("Received at").selectOption("relays");
  const { t, span, pick, b } = await until(() => viewOf(page).at && viewOf(page));
  expect(pick).toBe(`${b}.frame.0`);

  const box = await page.locator("canvas").boundingBox();
  const xOf = (ns) => box.x + box.width - ((t - ns) / span) * (box.width - 92);
  await page.mouse.move(xOf(b), box.y + 10);
  await page.mouse.down();
  await page.mouse.move(xOf(b - 11e9 / 9600), box.y + 10);
  await page.mouse.up();
  await page.getByText("A to B 4.583333 ms, 44 bit times").waitFor();
  await until(() => viewOf(page).b !== b);

  const other = await open(page.url());
  await see(other, "Details", heading);
  await other.getByText("A to B 4.583333 ms, 44 bit times").waitFor();
  expect(await other.getByLabel("Received at").inputValue()).toBe("relays");
  await other.evaluate(() => location.assign("#/frames?pick=1.<img src=x>.0&span=-1"));
  await other.getByText("What this link names is not in this report").waitFor();
});

test("the filter finds the same frames however their hex is spaced", async () => {
  const page = await flipped();
  // Six readings, and the retry of the first.
  for (const [filter, count] of [
    ["11 04 04 00", 7],
    ["04 11 00 04", 0],
    ["11040400", 7],
    ["00 e6 11", 0],
    ["110404 00", 7],
  ]) {
    await page.getByRole("searchbox").fill(filter);
    await until(async () => (await rows(page).count()) === count);
  }
});

test("a finding's timeline opens at its violation", async () => {
  const { stdout } = await multidrop("chaos", "colan", "--seeds", "2", "--out", join(tempFolder(), "found"), "--json");
  const [{ report, check }] = JSON.parse(stdout).findings;
  const page = await open(pathToFileURL(report).href);
  await see(page, "What failed", check);
  await page.getByRole("link", { name: "Timeline" }).click();
  await see(page, "Details", "was violated at");
  await see(page, "Details", check);
  await until(() => viewOf(page).pick?.includes(".violation."));
});

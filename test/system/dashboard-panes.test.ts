/** The live page's layout, its cuts, its links and its cookie, in Chromium. */
import { once } from "node:events";
import { createServer } from "node:http";
import { chromium } from "playwright-core";
import { expect, onTestFinished, test } from "vitest";
import { pickNode, press, see, showTab, useBrowser } from "../support/browser.ts";
import { startUp } from "../support/labs.ts";
import { until } from "../support/processes.ts";

const open = useBrowser();

test("at 1366 by 768 every pane is in sight and resizes, and a link opens the picked frame", async () => {
  const { url } = await startUp("modbus", "--set", "nodes.meter.input.0=4321");
  const page = await open(`${url}#/rs485`);
  const boxOf = (name) => page.getByRole("region", { name, exact: true }).boundingBox();
  await page.getByRole("listbox").getByText("reply 4321").first().click();
  await see(page, "Details", "Received at");
  const details = await boxOf("Details");
  expect(details.height).toBeGreaterThan(150);
  expect(details.y + details.height).toBeLessThanOrEqual(768);
  expect(
    await page.evaluate(() => [document.documentElement.scrollWidth, document.documentElement.scrollHeight]),
  ).toEqual([1366, 768]);

  const handle = await page.getByRole("separator", { name: "Size of the timeline" }).boundingBox();
  await page.mouse.move(handle.x + 50, handle.y + 4);
  await page.mouse.down();
  await page.mouse.move(handle.x + 50, handle.y - 56);
  await page.mouse.up();
  await page.getByRole("separator", { name: "Size of the instrument" }).press("ArrowRight");
  await showTab(page, "Metrics");
  await showTab(page, "Frames");
  await until(() => /#\/rs485\/frames\?t=\d+&span=\d+&pick=\d+\.frame\.0$/.test(page.url()));
  await page.reload();
  await see(page, "Details", "reply 4321");
  const resized = await boxOf("Details");
  expect(Math.abs(resized.height - details.height - 60)).toBeLessThan(2);
  expect(resized.width).toBeGreaterThan(details.width);
  await press(page, "Back to live");
  await until(() => page.url().endsWith("#/rs485/frames"));
});

test("Cut cable parts the last node from the rest, and a cut of the whole bus is drawn between all nodes", async () => {
  const lab = await startUp("aesl", "--speed", "10");
  const page = await open(`${lab.url}#/aesl`);
  await see(page, "Central system", "10/10 awake");
  await page.getByLabel("for", { exact: true }).selectOption("until healed");
  await pickNode(page, "station-10");
  await press(page, "Cut cable");
  await see(page, "Bench 10", "asleep");
  await see(page, "Central system", "9/10 awake");
  expect(await page.locator(".break").count()).toBe(1);
  await press(page, "Heal");
  await page.getByRole("radio", { name: /^medium/ }).dispatchEvent("click");
  await press(page, "Cut");
  await until(async () => (await page.locator(".break").count()) === 10);
});

test("two labs on one host keep their cookies, and a link on another site gets in", async () => {
  const labs = await Promise.all(["one", "two"].map((token) => startUp("modbus", "--token", token)));
  const [first, second] = labs.map(({ url }, index) => `${new URL(url).origin}/?token=${["one", "two"][index]}`);
  const wiki = createServer((_, reply) =>
    reply.setHeader("content-type", "text/html").end(`<a href="${first}#/rs485/metrics">lab</a>`),
  );
  await once(wiki.listen(0, "127.0.0.1"), "listening");
  const browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? "/usr/bin/chromium" });
  onTestFinished(() => browser.close().finally(() => wiki.close()));
  const context = await browser.newContext();
  context.setDefaultTimeout(120_000);
  const page = await context.newPage();
  // To a browser, localhost is another site than 127.0.0.1.
  await page.goto(`http://localhost:${wiki.address().port}/`);
  await page.getByRole("link").click();
  await page.getByRole("tab", { name: "Metrics", selected: true }).waitFor();
  expect((await (await context.newPage()).goto(second)).status()).toBe(200);
  expect((await page.reload()).status()).toBe(200);
});

test("each of an adapter's faults is one click, and no register is out of sight", async () => {
  const { url } = await startUp("modbus");
  const page = await open(`${url}#/rs485`);
  const registers = page.getByRole("region", { name: "meter, slave 17" }).locator(".list");
  await registers.getByText("230 (0x00e6)").waitFor();
  expect(await registers.evaluate((list) => list.scrollHeight - list.clientHeight)).toBe(0);
  await page.getByLabel("for", { exact: true }).selectOption("until healed");
  const buttons = { Echo: "echo", "Release late": "release", Batch: "batch", "Stray byte": "stray", Unplug: "unplug" };
  for (const [button, fault] of Object.entries(buttons)) {
    await press(page, button);
    await page.locator(".badge", { hasText: `${fault} master` }).waitFor();
    await press(page, "Heal");
  }
  await press(page, "Delay");
  await page.getByLabel("Show").selectOption("Events");
  await page.getByRole("searchbox").fill("delay");
  await page.getByRole("listbox").getByText("from master").waitFor();
});

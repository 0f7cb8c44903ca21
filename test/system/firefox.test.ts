/** The main paths of each page in Debian's Firefox. Playwright drives only its own build of that, so this uses Puppeteer. */
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import puppeteer from "puppeteer-core";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { modbusProject, modbusReport, runPasted, textOfPdf } from "../support/findings.ts";
import { startUp } from "../support/labs.ts";
import { multidrop, tempFolder, until } from "../support/processes.ts";

/** It only ends a hang. */
const LIMIT_MS = 120_000;

let browser;

beforeAll(async () => {
  browser = await puppeteer.launch({
    browser: "firefox",
    executablePath: process.env.FIREFOX ?? "/usr/bin/firefox-esr",
    defaultViewport: { width: 1366, height: 768 },
    // Firefox asks its maker's servers for news. A proxy that is not there keeps that on loopback, which bypasses it.
    extraPrefsFirefox: {
      "network.proxy.type": 1,
      "network.proxy.socks": "127.0.0.1",
      "network.proxy.socks_port": 9,
      "network.proxy.socks5_remote_dns": true,
    },
    timeout: LIMIT_MS,
  });
});

afterAll(() => browser?.close());

/** The page fails its test if it throws or logs an error. */
async function open(url, downloadPath = tempFolder()) {
  const context = await browser.createBrowserContext({ downloadBehavior: { policy: "allow", downloadPath } });
  const page = await context.newPage();
  const problems = [];
  page.setDefaultTimeout(LIMIT_MS);
  page.on("pageerror", (error) => problems.push(error.message));
  page.on("console", (message) => message.type() === "error" && problems.push(message.text()));
  onTestFinished(async () => {
    await context.close();
    expect(problems).toEqual([]);
  });
  await page.goto(url);
  return page;
}

const textOf = (page, selector) => page.$eval(selector, (element) => element.textContent);
const see = (page, selector, text) => until(async () => (await textOf(page, selector)).match(text));
const click = (page, selector, text) => page.locator(`${selector}::-p-text(${text})`).click();

/** How many colours the timeline has been drawn in. */
const coloursOf = (page) =>
  page.$eval(".lanes canvas", (canvas) => {
    const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    return new Set(new Uint32Array(data.buffer)).size;
  });

test("a finding's report opens from disk, is run again, is explored and prints", async () => {
  const root = await modbusProject();
  const page = await open((await modbusReport(root)).url, root);
  await see(page, '[aria-label="What happened"]', /fault delay.*Connection timed out.*delayed.*WRONG/s);
  await page.locator('[aria-label="Copy the command"]').click();
  await see(page, '[aria-label="Command"]', "Copied");
  await click(page, "button", "Save as a file");
  const [saved, scenario] = [join(root, "program-output.yaml"), await textOf(page, '[aria-label="Scenario"] pre')];
  await until(() => readFileSync(saved, "utf8") === scenario);
  const again = await runPasted(await textOf(page, '[aria-label="Command"] pre'), root);
  expect(again).toMatchObject({ status: 1, stdout: expect.stringContaining(await textOf(page, ".facts code")) });

  await page.locator('[data-type="frame"] button').click();
  await see(page, '[aria-label="Details"]', /delayed 1 s.*CRC/s);
  await click(page, "button", "Show bits");
  await until(async () => (await coloursOf(page)) > 10);
  const path = join(tempFolder(), "printed.pdf");
  await page.pdf({ path });
  expect(await textOfPdf(path)).toMatch(/WRONG.*Connection timed out.*CRC/);
});

test("the live page shows frames, takes a fault and a line, and gives a record that replays", async () => {
  const [lab, downloads] = [await startUp("spn1", "--token", "secret"), tempFolder()];
  const page = await open(`${lab.url.split("?")[0]}?token=secret`, downloads);
  await page.locator('a[href="#/spn1"]').click();
  await until(async () => (await coloursOf(page)) > 10);
  await page.select('[aria-label="Show"]', "Frames");
  await page.waitForSelector(".row.frame");
  await click(page, "button", "Hold view");
  await page.locator(".row.frame").click();
  await see(page, '[aria-label="Details"]', "Value as sent");
  await page.locator('[role="radio"][aria-label^="crate:"]').click();
  await click(page, '[role="tab"]', "Console");
  await page.locator('[aria-label="Console line"]').fill("PRINT 6 * 7");
  await page.keyboard.press("Enter");
  await see(page, '[role="log"]', /42/);
  await click(page, "button", "Power off");
  await page.waitForSelector('[aria-label="crate: no power"]');
  await click(page, '[role="tab"]', "Metrics");
  await page.waitForSelector(".chart canvas");
  await click(page, "summary", "Download");
  await click(page, "button", "Record");
  const archive = join(downloads, "spn1.tar.gz");
  await until(async () => existsSync(archive) && (await multidrop("replay", archive)).status === 0);
});

test("a sweep's page opens from disk, and draws its plot", async () => {
  const out = join(tempFolder(), "sweep");
  await multidrop(
    "sweep",
    "modbus",
    "--for",
    "2s",
    "--set",
    "media.bus.bitRate=9600,19200",
    "--workers",
    "1",
    "--out",
    out,
  );
  const page = await open(pathToFileURL(join(out, "report.html")).href);
  await until(async () => (await page.$$("svg .point")).length === 2);
});

test("a long list keeps its place while another tab or page is shown", async () => {
  const [record, file] = [tempFolder(), join(tempFolder(), "report.html")];
  await multidrop("run", "modbus", "--out", record);
  await multidrop("export", record, "--out", file);
  const page = await open(pathToFileURL(file).href);
  const topRow = () =>
    page.$eval(".rows", (list) => {
      const { left, top } = list.getBoundingClientRect();
      return document.elementFromPoint(left + 20, top + 10).closest(".row")?.textContent;
    });
  const first = await until(topRow);
  await page.$eval(".rows", (list) => list.scrollTo({ top: 2400 }));
  const row = await until(async () => (await topRow()) !== first && topRow());
  for (const [selector, away, back] of [
    ['[role="tab"]', "Metrics", "Frames"],
    ["nav a", "Summary", "Timeline"],
  ]) {
    await click(page, selector, away);
    await page.waitForSelector(".rows", { hidden: true });
    await click(page, selector, back);
    await until(async () => (await topRow()) === row);
  }
});

import { chromium } from "playwright-core";
import { afterAll, beforeAll, expect, onTestFinished } from "vitest";

/** It only ends a hang. */
const LIMIT_MS = 120_000;

/**
 * One Chromium for a file of tests. Gives a function that opens a page, which fails its test if it
 * throws, breaks its content policy or asks any other origin for anything.
 */
export function useBrowser() {
  let browser;
  beforeAll(async () => {
    browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? "/usr/bin/chromium" });
  });
  afterAll(() => browser?.close());
  return async (url, options = {}) => {
    const page = await browser.newPage({ viewport: { width: 1366, height: 768 }, reducedMotion: "reduce", ...options });
    const problems = [];
    page.setDefaultTimeout(LIMIT_MS);
    page.on("pageerror", (error) => problems.push(error.message));
    page.on("console", (message) => {
      if (message.type() === "error" && !message.text().startsWith("Failed to load")) problems.push(message.text());
    });
    page.on(
      "request",
      (request) => new URL(request.url()).origin === new URL(url).origin || problems.push(request.url()),
    );
    onTestFinished(async () => {
      await page.close();
      expect(problems).toEqual([]);
    });
    await page.goto(url);
    return page;
  };
}

export const press = (page, name) => page.getByRole("button", { name, exact: true }).click();

export const showTab = (page, name) => page.getByRole("tab", { name }).click();

export const pickNode = (page, name) => page.getByRole("radio", { name: `${name}:` }).click();

/** Waits until a region of the page holds some text. */
export const see = (page, region, text) =>
  page.getByRole("region", { name: region, exact: true }).getByText(text).first().waitFor();

/** On the page of the AESL network. */
export async function expectStationToSleepAndWake(page) {
  await see(page, "Central system", "10/10 awake");
  await pickNode(page, "station-3");
  await page.getByLabel("for", { exact: true }).selectOption("until healed");
  await press(page, "Power off");
  await page.getByRole("radio", { name: "station-3: no power" }).waitFor();
  await see(page, "Bench 3", "asleep");
  await see(page, "Central system", "9/10 awake");
  await press(page, "Heal");
  await see(page, "Central system", "10/10 awake");
  expect(await page.getByRole("region", { name: "Bench 3" }).innerText()).not.toMatch(/asleep|No power/);
}

/** What every page owes its reader at any width, in Chromium: whole selects, and metrics that read well. */
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { showTab, useBrowser } from "../support/browser.ts";
import { startUp } from "../support/labs.ts";
import { multidrop, multidropJson, tempFolder } from "../support/processes.ts";

const WIDTHS = [1366, 390];

const open = useBrowser();

/** Runs in the page. A select is whole if it is as wide as it would be with no limit, and nothing around it hides its edge. */
function cutSelects() {
  const isCut = (select) => {
    const free = select.cloneNode(true);
    Object.assign(free.style, { position: "fixed", width: "max-content", minWidth: "0", maxWidth: "none" });
    select.after(free);
    const needed = free.getBoundingClientRect().width;
    free.remove();
    const { left, right, width } = select.getBoundingClientRect();
    for (let around = select.parentElement; around; around = around.parentElement) {
      const overflow = around === document.documentElement ? "hidden" : getComputedStyle(around).overflowX;
      const box = around.getBoundingClientRect();
      if (overflow !== "visible" && (left < box.left - 1 || right > box.right + 1)) return true;
    }
    return width < needed - 1;
  };
  const shown = [...document.querySelectorAll("select")].filter((select) => select.checkVisibility());
  return { seen: shown.length, cut: shown.filter(isCut).map((select) => select.ariaLabel ?? select.name) };
}

async function expectWholeSelects(page) {
  for (const width of WIDTHS) {
    await page.setViewportSize({ width, height: 768 });
    for (const tab of await page.getByRole("tab").all()) {
      await tab.click();
      const where = `${await tab.innerText()} at ${width} px`;
      await expect
        .poll(async () => (await page.evaluate(cutSelects)).cut, { message: where, timeout: 20_000 })
        .toEqual([]);
    }
  }
}

async function pickFrame(page) {
  await page.getByRole("listbox").getByText("slave 2").first().click();
  await page.getByLabel("Received at").waitFor();
}

test("a live page's selects are whole, and its frame rate says over what time it is taken", async () => {
  const lab = await startUp("dcm");
  await multidropJson("step", "--for", "3s", "--url", lab.url);
  const page = await open(`${lab.url}#/dcm`);
  await pickFrame(page);
  expect((await page.evaluate(cutSelects)).seen).toBeGreaterThan(3);
  await expectWholeSelects(page);
  await multidropJson("step", "--for", "3s", "--url", lab.url);
  await showTab(page, "Metrics");
  await page.getByRole("button", { name: /^frames a second .* mean of \d+:\d\d\S* to \d+:\d\d/ }).waitFor();
});

test("a report's selects and tiles are whole, its frame rate is its window's mean, and a count has whole ticks", async () => {
  const [record, file] = [tempFolder(), join(tempFolder(), "report.html")];
  await multidropJson("run", "dcm", "--for", "2s", "--out", record);
  await multidrop("export", record, "--from", "0:01", "--out", file);
  const frames = (await multidrop("show", record, "--from", "0:01")).stdout.match(/^\S+ {2}bus /gm).length;
  const page = await open(pathToFileURL(file).href);
  await pickFrame(page);
  await expectWholeSelects(page);

  await showTab(page, "Metrics");
  await page.getByRole("button", { name: `frames a second ${frames} mean of 0:01.000 to 0:02.000` }).waitFor();
  await page.getByRole("button", { name: /^order time, 95th percentile [\d.]+ ms/ }).waitFor();
  const isCut = (labels) => labels.filter((label) => label.scrollWidth > label.clientWidth).length;
  expect(await page.locator(".tiles .muted").evaluateAll(isCut)).toBe(0);
  await page.evaluate(() => {
    const { prototype } = CanvasRenderingContext2D;
    const { fillText } = prototype;
    globalThis.ticks = new Set();
    prototype.fillText = function (text, ...place) {
      if (this.canvas.closest(".chart") && !text.includes(":")) ticks.add(text);
      fillText.call(this, text, ...place);
    };
  });
  await page.getByRole("button", { name: /^failed orders/ }).click();
  await page.waitForFunction(() => ticks.has("1"));
  expect(await page.evaluate(() => [...ticks].filter((tick) => tick.includes(".")))).toEqual([]);
});

test("a sweep's page has whole selects, shows known violations, and sets zero apart on a log scale", async () => {
  const out = tempFolder();
  const sets = ["--set", "media.bus.bitErrorRate=0,1e-2", "--set", "allow=[bounds]", "--set", "duration=6s"];
  const { stdout } = await multidrop("sweep", "modbus", ...sets, "--set", "bounds.damagedFrames.max=0", "--out", out);
  expect(stdout).toContain("none failed, but mind this.\n  In 1 of 2 runs: Violations of bounds (allowed)");
  const page = await open(`${pathToFileURL(join(out, "report.html"))}#y=log`);
  await page.getByRole("heading", { name: "1 run with known violations" }).waitFor();
  expect(await page.getByLabel("Metric").inputValue()).toBe("requests");
  await page.getByLabel("Metric").selectOption({ label: "damaged frames" });
  await page.getByLabel("y", { exact: true }).selectOption("log");
  const middleOf = async (locator) => locator.boundingBox().then(({ y, height }) => y + height / 2);
  const zero = await middleOf(page.locator("text[text-anchor=end]").getByText("0", { exact: true }));
  expect(Math.abs((await middleOf(page.locator(".point").first())) - zero)).toBeLessThan(3);
  expect(await page.locator(".point .known").count()).toBe(1);
  await expectWholeSelects(page);
  await page.getByRole("cell", { name: "1 known violation" }).waitFor();
  expect(await page.locator(".badge.good").count()).toBe(0);
});

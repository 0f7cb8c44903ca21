/** Every page under the print style, from the dark theme. */
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { showTab, useBrowser } from "../support/browser.ts";
import { startUp } from "../support/labs.ts";
import { multidrop, tempFolder } from "../support/processes.ts";

const open = useBrowser();

/** The width of A4 within its margins. */
const PAPER = { colorScheme: "dark", viewport: { width: 703, height: 1000 } };

/** Runs in the page. Gives each text that is pale on white, and each box that hides some of its text. */
function flaws() {
  const pen = document.createElement("canvas").getContext("2d", { willReadFrequently: true });
  const lightnessOf = (colours) => {
    for (const colour of ["#fff", ...colours]) Object.assign(pen, { fillStyle: colour }).fillRect(0, 0, 1, 1);
    const [red, green, blue] = pen.getImageData(0, 0, 1, 1).data;
    return (0.3 * red + 0.59 * green + 0.11 * blue) / 255;
  };
  const behind = (element) =>
    element ? [...behind(element.parentElement), getComputedStyle(element).backgroundColor] : [];
  return [...document.querySelectorAll("#app *:not(svg, svg *, option, select, input)")].flatMap((element) => {
    if (!element.checkVisibility() || element.textContent.trim() === "") return [];
    const { color, overflow } = getComputedStyle(element);
    const hasText = [...element.childNodes].some((node) => node.nodeType === Node.TEXT_NODE && node.data.trim());
    const contrast = Math.abs(lightnessOf(behind(element)) - lightnessOf([...behind(element), color]));
    const excess = Math.max(element.scrollWidth - element.clientWidth, element.scrollHeight - element.clientHeight);
    const name = `${element.tagName}.${element.className}: ${element.textContent.slice(0, 30)}`;
    return [
      ...(hasText && contrast < 0.45 ? [`pale ${name}`] : []),
      ...(hasText && lightnessOf(behind(element.parentElement)) < 0.5 ? [`on dark ${name}`] : []),
      ...(overflow !== "visible" && excess > 1 ? [`cut off ${name}`] : []),
    ];
  });
}

async function expectToPrintWell(page) {
  await page.emulateMedia({ media: "print" });
  await page.evaluate(() => dispatchEvent(new Event("beforeprint")));
  expect([page.url(), ...new Set(await page.evaluate(flaws))]).toEqual([page.url()]);
  await page.evaluate(() => dispatchEvent(new Event("afterprint")));
  await page.emulateMedia({ media: "screen" });
}

test("no text of a live page is pale or cut off", async () => {
  const lab = await startUp(
    "tieline",
    "dcm",
    "aesl",
    "colan",
    "spn1",
    "modbus",
    "--for",
    "5s",
    "--speed",
    "max",
    "--stay",
  );
  const page = await open(lab.url, PAPER);
  await page.getByText("The runs are over").waitFor();
  await expectToPrintWell(page);
  for (const network of ["tieline", "dcm", "aesl", "colan", "spn1", "rs485"]) {
    await page.getByRole("navigation").getByRole("link", { name: network }).click();
    await page.locator(`a[href="#/${network}/violations"]`).and(page.locator(".run-page *")).waitFor();
    for (const tab of network === "dcm" ? ["Console", "Commands", "Machines", "Metrics", "Violations"] : ["Frames"]) {
      await showTab(page, tab);
      await page.getByRole("tab", { name: tab, selected: true }).waitFor();
      await expectToPrintWell(page);
    }
  }
});

test("nor of a report, nor of a sweep", async () => {
  const [record, sweep] = [tempFolder(), tempFolder()];
  await multidrop("run", "weakness-colan-lost-ack", "--out", record);
  await multidrop("export", record, "--out", join(record, "report.html"));
  await multidrop(
    "sweep",
    "modbus",
    "--for",
    "1s",
    "--set",
    "media.bus.bitRate=1000..40000:1000",
    "--workers",
    "1",
    "--out",
    sweep,
  );
  for (const [folder, route] of [
    [record, "#/summary"],
    [record, "#/frames"],
    [sweep, ""],
  ]) {
    const page = await open(pathToFileURL(join(folder, "report.html")).href + route, PAPER);
    await page.getByRole("heading", { level: 1 }).waitFor();
    await expectToPrintWell(page);
  }
});

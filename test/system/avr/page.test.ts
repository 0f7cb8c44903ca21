/** What people see of a board: its panel, and its enable line in the waveform and in sigrok. */
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { buildSketch } from "../../support/avr.ts";
import { press, see, useBrowser } from "../../support/browser.ts";
import { startUp } from "../../support/labs.ts";
import { multidrop, startProgram, tempFile, tempFolder, until } from "../../support/processes.ts";
import { busOf, example, megaWith, POLLER_SOURCE, recorded, uno } from "./support.ts";

const open = useBrowser();

async function exportedUdre(name) {
  const { out, status, violations } = await recorded(example("udre"));
  expect([status, violations]).toMatchObject([
    1,
    [{ check: "driver-enable", message: expect.stringMatching(/^uno turned its driver off 11\d\d µs early/) }],
  ]);
  const file = join(tempFolder(), name);
  expect(await multidrop("export", out, "--out", file)).toMatchObject({ status: 0 });
  return file;
}

test("a board's panel shows its pins, its enable line and its output", async () => {
  const mega = megaWith(buildSketch(POLLER_SOURCE, { chip: "atmega2560" }).code);
  const lab = await startUp(tempFile("lab.json", busOf({ mega, uno })));
  const page = await open(`${lab.url}#/rs485`);
  const [ofMega, ofUno] = ["mega, ATmega2560 at 16 MHz", "uno, ATmega328P at 16 MHz"];
  const panel = page.getByRole("region", { name: ofUno, exact: true });
  const shows = (pattern) => until(async () => pattern.test(await panel.innerText()));
  await see(page, ofMega, "17 has 512");
  await shows(/9615 8E1\s+driver\s+off\s+D2 \(PD2\), DE and \/RE\s+output, low\s+D13 \(PB5\)\s+output, low/);
  await lab.do("rs485", "uno", "set", { pin: "A0", to: "4V" });
  await shows(/A0 \(PC0\)\s+input, 4 V/);
  await see(page, ofMega, "17 has 819");
  expect(await page.getByRole("heading", { name: "Nodes", exact: true }).count()).toBe(1);
  expect(await page.locator("body").innerText()).not.toMatch(/9615\.|mismatch/);
});

test("the waveform shows a driver that goes off at UDRE a character before the last stop bit", async () => {
  const page = await open(`${pathToFileURL(await exportedUdre("report.html"))}#/frames`);
  await page.getByRole("button", { name: "damage 1" }).click();
  await see(page, "Details", "undriven");
  expect(await page.getByRole("region", { name: "Details" }).locator("mark").allTextContents()).toEqual(["93", "··"]);
  await press(page, "Show bits");
  await page.getByLabel(/^Waveform of bus.*Frames sent with the driver off: 1\./).waitFor();
  // In bits of the close-up: where the board's enable line is high, and the warm band in which it sends on.
  const { on, off } = await page.locator("canvas").evaluate((canvas) => {
    const lineAt = (y, holds) => {
      const { data, width } = canvas.getContext("2d").getImageData(92, y, canvas.width - 92, 1);
      const xs = Array.from({ length: width }, (_, x) => x).filter((x) => holds(data.slice(4 * x, 4 * x + 4)));
      return [xs[0], xs.at(-1)].map((x) => Math.round((72 * x) / width));
    };
    const enableY = 22 + 2 * 48 + 37;
    return {
      on: lineAt(enableY, ([red, , blue, alpha]) => alpha > 200 && blue - red > 60),
      off: lineAt(enableY + 2, ([red, , blue, alpha]) => alpha > 40 && red - blue > 25),
    };
  });
  expect({ on, off }).toEqual({ on: [0, 36], off: [36, 47] });
});

test("sigrok finds the reply without its last byte, and the enable line on for six characters of seven", async () => {
  const file = await exportedUdre("bus.vcd");
  const decoded = async (decoder, row) =>
    (await startProgram("sigrok-cli", ["-I", "vcd", "-i", file, "-P", decoder, "-A", row]).ended).stdout;
  const bytes = (await decoded("uart:rx=bus:baudrate=9600:parity=even", "uart=rx-data")).match(/\w\w$/gm);
  expect(bytes.slice(8).join(" ")).toBe("11 04 02 02 00 79");
  const [, onMs] = /: ([\d.]+) ms/.exec(await decoded("timing:data=bus_uno_enable", "timing=time"));
  expect(Math.round(onMs / (11 / 9.6))).toBe(6);
});

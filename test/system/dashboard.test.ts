/** The page, in Chromium, against real labs. */
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { expectStationToSleepAndWake, pickNode, press, see, showTab, useBrowser } from "../support/browser.ts";
import { NOTEBOOK, startUp } from "../support/labs.ts";
import { multidrop, multidropJson, startMultidrop, tempFile, tempFolder, until } from "../support/processes.ts";

const MARKUP = `</script><img src=x onerror="document.title='pwned'"><b>hi</b>`;

const open = useBrowser();

async function openNetwork(scenario, route, ...flags) {
  const lab = await startUp(typeof scenario === "string" ? scenario : tempFile("lab.json", scenario), ...flags);
  return { lab, page: await open(`${lab.url}#/${route}`) };
}

async function expectMarkupAsText(page) {
  await page.getByRole("searchbox").fill("1 to 2 script");
  await page.getByRole("listbox").getByRole("option").first().click();
  await see(page, "Details", "</script><img src=x");
  await see(page, "Details", "3c 2f 73 63 72 69 70 74 3e");
  expect(await page.locator("img").count()).toBe(0);
}

test("a station that is powered off falls asleep, and wakes", async () => {
  const { page } = await openNetwork("aesl", "aesl/machines");
  await expectStationToSleepAndWake(page);
  await page.getByRole("img", { name: "sdlc-slave, in connected" }).waitFor();
  expect(await page.locator(".state.active .name").allTextContents()).toEqual(["connected"]);
});

test("from the overview, one click shows a collision", async () => {
  const { page } = await openNetwork("colan", "", "--speed", "4");
  await page.getByRole("article", { name: "colan" }).getByText("healthy").waitFor();
  await press(page, "Watch a collision");
  await see(page, "Details", "collided");
  await press(page, "Back to live");
  await see(page, "Details", "Pick a frame");
});

test("mail with markup stays text, in the page and in a report opened from disk", async () => {
  const { page } = await openNetwork({ network: "colan" }, "colan/commands");
  await press(page, "mail");
  await page.getByLabel("to", { exact: true }).fill("02");
  await press(page, "Run mail");
  await page.getByText("02 is ambiguous").waitFor();
  await page.getByLabel("to", { exact: true }).fill("2");
  await page.getByLabel("text", { exact: true }).fill(MARKUP);
  await page.getByLabel("also", { exact: true }).selectOption("printer");
  await press(page, "Run mail");
  await see(page, "node-2", MARKUP);
  await see(page, "Printer on node-2", MARKUP);
  await pickNode(page, "node-2");
  await showTab(page, "Console");
  await page.getByLabel("Console line").fill("read 1");
  await page.keyboard.press("Enter");
  await page.getByRole("log").getByText("<b>hi</b>").waitFor();
  await showTab(page, "Frames");
  await expectMarkupAsText(page);

  const file = join(tempFolder(), "report.html");
  await page.getByText("Download").click();
  const [download] = await Promise.all([page.waitForEvent("download"), press(page, "Report, as one HTML file")]);
  await download.saveAs(file);
  await expectMarkupAsText(await open(pathToFileURL(file).href));
});

test("an MCL line moves an axis, and the console recalls it", async () => {
  const nodes = { crate: { type: "crate" }, k1520: { type: "k1520" } };
  const { page } = await openNetwork({ network: "spn1", nodes }, "spn1/console");
  const axis = page.getByRole("figure", { name: "Axis 4" });
  const line = page.getByLabel("Console line");
  await axis.getByText("0", { exact: true }).waitFor();
  await line.fill("AXIS 4, 30000, 4");
  await line.press("Enter");
  await axis.getByText(/^[1-9]\d* → 30000$/).waitFor();
  await page.getByLabel("Speed").selectOption("100");
  await axis.getByText("30000", { exact: true }).waitFor();
  expect(await axis.locator(".needle").evaluate((needle) => needle.style.rotate)).toBe("300deg");
  await line.fill("POSIT 4, P: PRINT P + 1");
  await line.press("Enter");
  await page.getByRole("log").getByText("30001").waitFor();
  await line.press("ArrowUp");
  await line.press("ArrowUp");
  await until(async () => (await line.inputValue()) === "AXIS 4, 30000, 4");
});

test("the keyboard works the joystick, picks a node and steps the clock", async () => {
  const { page, lab } = await openNetwork({ network: "dcm" }, "dcm");
  await page.getByRole("slider").press("Home");
  await see(page, "Stepper motor", "-127 steps/s");
  await page.getByRole("radio", { checked: true }).press("ArrowRight");
  await page.getByRole("radio", { name: "joystick:", checked: true }).waitFor();
  await page.getByRole("tab", { selected: true }).press("End");
  await page.getByText("No check has been violated").waitFor();
  await page.getByRole("button", { name: "Pause" }).press("Enter");
  const { frames } = await lab.untilStatus("dcm", ({ state }) => state === "paused");
  await page.getByRole("button", { name: "Step" }).press("Enter");
  expect((await lab.untilStatus("dcm", (status) => status.frames > frames)).frames).toBe(frames + 1);
});

test("the page of a user's own network notices that its lab has gone, and finds the next by itself", async () => {
  const { page, lab } = await openNetwork(NOTEBOOK, "notebook");
  await page.getByRole("listbox").getByText("20 bytes").first().waitFor();
  await press(page, "Pause");
  await page.getByRole("button", { name: "Resume" }).waitFor();
  await lab.up.stop();
  await page.getByRole("alert").getByText("Reconnecting").waitFor();
  startMultidrop(["up", NOTEBOOK, "--port", new URL(lab.url).port]);
  await page.getByRole("button", { name: "Pause" }).waitFor();
  await page.getByRole("alert").waitFor({ state: "detached" });
});

test("an exported report opens from disk on its violation, and has the summary's figures", async () => {
  const [record, file] = [tempFolder(), join(tempFolder(), "report.html")];
  const { digest, metrics, violations } = await multidropJson("run", "weakness-colan-lost-ack", "--out", record);
  expect(await multidrop("export", record, "--format", "html", "--out", file)).toMatchObject({ status: 0 });
  const page = await open(pathToFileURL(file).href, { colorScheme: "dark" });
  await page.getByText(digest).waitFor();
  await see(page, "What failed", "A known weakness");
  await page.getByRole("row").filter({ hasText: violations[0].message }).getByRole("button").click();
  await see(page, "Details", violations[0].check);
  await showTab(page, "Metrics");
  expect(await page.getByRole("button", { name: "mail delivered" }).locator("b").innerText()).toBe(
    `${metrics.mailDelivered}`,
  );
});

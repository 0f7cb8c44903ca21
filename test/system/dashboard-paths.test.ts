/** One user's way through the page, in Chromium, against each way of serving it. */
import { readFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { pickNode, press, see, showTab, useBrowser } from "../support/browser.ts";
import { download, downloadRecord, END } from "../support/downloads.ts";
import { expectReplay, startProcesses, startServing, startUp } from "../support/labs.ts";
import { readJson, tempFile, tempFolder, until } from "../support/processes.ts";

const TOKEN = "a secret, & more";

/** A bus that is quiet until it is asked, with a bound that fails only at the end. */
const SCENARIO = {
  network: "colan",
  duration: "1h",
  nodes: { ann: { type: "node", address: 1 }, bob: { type: "node", address: 2 } },
  bounds: { mailDelivered: { min: 5 } },
};

const open = useBrowser();

async function inOneProcess(scenario, out, ...flags) {
  const { up, url } = await startUp(scenario, "--stay", "--out", out, ...flags);
  return { url, server: up, over: () => until(() => up.stderr.includes("until you press Ctrl-C")), exit: 1 };
}

async function overNats(scenario, out, ...flags) {
  const lab = await startProcesses({ scenario, wireFlags: ["--out", out] });
  const { up, url } = await startServing("dashboard", "--nats", lab.url, ...flags);
  return { url, server: up, over: () => lab.wire.ended, exit: 0 };
}

async function openWithToken(url) {
  for (const refused of [url, `${url}?token=wrong`]) await (await open(refused)).getByText("needs its token").waitFor();
  const page = await open(`${url}?${new URLSearchParams({ token: TOKEN })}`);
  expect(page.url()).toBe(url);
  return page;
}

async function sendMailAndPickItsFrame(page) {
  await showTab(page, "Commands");
  await press(page, "mail");
  await page.getByLabel("to", { exact: true }).fill("2");
  await page.getByLabel("text", { exact: true }).fill("Tea at four");
  await press(page, "Run mail");
  await page.getByText("done at").waitFor();
  await showTab(page, "Frames");
  await page.getByRole("listbox").getByRole("option").filter({ hasText: "Tea at four" }).first().click();
  await see(page, "Details", "54 65 61 20 61 74");
  await press(page, "Back to live");
}

async function readMailAndCutPower(page) {
  await pickNode(page, "bob");
  await showTab(page, "Console");
  await page.getByLabel("Console line").fill("read 1");
  await page.keyboard.press("Enter");
  await page.getByRole("log").getByText("Tea at four").waitFor();
  await page.getByLabel("for", { exact: true }).selectOption("until healed");
  await press(page, "Power off");
  await page.getByRole("radio", { name: "bob: no power" }).waitFor();
  await press(page, "Heal");
  await page.getByRole("radio", { name: "bob: no power" }).waitFor({ state: "detached" });
}

async function pauseAndStep(page) {
  const said = (text) => page.getByRole("status").getByText(text).waitFor();
  await press(page, "Pause");
  await page.getByRole("button", { name: "Resume" }).waitFor();
  await page.getByLabel("by", { exact: true }).selectOption("10 s");
  await press(page, "Step");
  await said("Stepped 10 s, with");
  await page.getByLabel("by", { exact: true }).selectOption("a frame");
  await press(page, "Step");
  await said("Stepped 60 s, and no frame came.");
}

test.each([
  ["in one process, with a token", inOneProcess, true],
  ["over NATS", overNats, false],
])("%s, the page follows a run from its start to its verdict", async (_, start, hasToken) => {
  const out = tempFolder();
  const lab = await start(tempFile("lab.json", SCENARIO), out, ...(hasToken ? ["--token", TOKEN] : []));
  const page = await (hasToken ? openWithToken : open)(lab.url);
  const card = page.getByRole("article", { name: "colan" });
  await card.getByText("healthy").waitFor();
  await card.getByRole("link").click();
  await sendMailAndPickItsFrame(page);
  await readMailAndCutPower(page);
  await pauseAndStep(page);
  await page.getByText("Download", { exact: true }).click();
  expect(readJson(await downloadRecord(page, "colan"), "summary.json")).toMatchObject({ ended: false, ok: true });

  await page.getByLabel("Speed").selectOption("max");
  await press(page, "Resume");
  await see(page, END, "The run has ended, at 1:00:00.000. It FAILED with 1 violation.");
  await lab.over();
  await page.getByRole("heading").getByText("ended: 1 violation").waitFor();
  expect(await page.getByRole("button", { name: /^(Pause|Resume|Step)$/ }).count()).toBe(0);
  await page.getByRole("link", { name: "See the violations" }).click();
  await page.getByRole("tabpanel").getByText("mailDelivered is 1, below its minimum of 5").waitFor();

  const record = await downloadRecord(page, "colan");
  expect(readJson(record, "summary.json")).toEqual(readJson(out, "summary.json"));
  await expectReplay(record);
  expect(readFileSync(await download(page, "Capture, for Wireshark (pcapng)"), "latin1")).toContain("Tea at four");
  expect(readFileSync(await download(page, "Waveforms (VCD)"), "utf8")).toContain("$enddefinitions");
  const report = await open(pathToFileURL(await download(page, "Report, as one HTML file")).href);
  await report.getByText("below its minimum of 5").first().waitFor();

  await page.getByRole("link", { name: "Overview" }).click();
  await card.getByText("ended: 1 violation").waitFor();
  await card.getByRole("button", { name: "Record, to replay" }).waitFor();
  expect((await lab.server.stop("SIGINT")).status).toBe(lab.exit);
  await page.getByText("The lab has closed").waitFor();
  await card.getByText(start === overNats ? "multidrop runs save colan 1" : "Nothing can be downloaded").waitFor();
  await card.getByRole("link", { name: "See the violations" }).click();
  await page.getByRole("tabpanel").getByText("below its minimum of 5").waitFor();
  expect(await page.locator("body").innerText()).not.toMatch(/Reconnecting|Cannot show|stale/);
});

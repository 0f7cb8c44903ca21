/** Reports, opened from disk in Chromium by someone who has nothing else of the run. */
import { readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { press, see, useBrowser } from "../support/browser.ts";
import { download } from "../support/downloads.ts";
import { loneReport, modbusProject, modbusReport, runPasted, textOfPdf } from "../support/findings.ts";
import { startUp } from "../support/labs.ts";
import { project } from "../support/one-command-module.ts";
import { multidrop, readJson, readJsonLines, tempFile, tempFolder } from "../support/processes.ts";

const open = useBrowser();

const shown = (page, name) => page.getByRole("figure", { name }).locator("pre").textContent();
const rowsOf = (page) => page.getByRole("listbox").getByRole("option");
const badgeOf = (page) => page.getByRole("heading", { level: 1 }).locator(".badge").first().innerText();

/** Does what the report says. */
async function runAgain(page, folder) {
  const saved = await download(page, "Save as a file");
  renameSync(saved, join(folder, basename(saved)));
  return runPasted(await shown(page, "Command"), folder);
}

async function recorded(scenario, ...flags) {
  const record = tempFolder();
  await multidrop(
    "run",
    typeof scenario === "string" ? scenario : tempFile("bench.json", scenario),
    ...flags,
    "--out",
    record,
  );
  return record;
}

async function exported(record, flags = [], options = {}) {
  const file = join(tempFolder(), "report.html");
  expect(await multidrop("export", record, ...flags, "--out", file)).toMatchObject({ status: 0 });
  return open(pathToFileURL(file).href, options);
}

async function printed(page) {
  const path = join(tempFolder(), "printed.pdf");
  await page.pdf({ path, format: "A4" });
  return textOfPdf(path);
}

test("with a finding's HTML file and a copy of the project, one can say what went wrong and run it again", async () => {
  const original = await modbusProject();
  const { file, url } = await modbusReport(original);
  const clone = join(tempFolder(), "a clone");
  renameSync(original, clone);
  expect(readFileSync(file, "utf8")).not.toContain(original);

  const page = await open(url, { colorScheme: "dark", permissions: ["clipboard-read", "clipboard-write"] });
  expect(await page.locator(".facts").innerText()).toMatch(
    /examples\/modbus\/scenario.yaml.*plc: .\/poller \{device\}/s,
  );
  await see(page, "What failed", /the program of plc printed ".*WRONG".*/);
  await see(page, "What failed", "prints what it must, and nothing that it must not. No line of plc may match WRONG");
  const story = page.getByRole("region", { name: "What happened" });
  const inOrder =
    /fault delay.*> register 0: Connection timed out.*read holding registers.*delayed.*> .*WRONG.*violation/s;
  expect(await story.innerText()).toMatch(inOrder);
  expect((await story.boundingBox()).y).toBeLessThan(400);
  expect(await story.getByRole("button").count()).toBe(await story.getByRole("row").count());

  await press(page, "Copy the scenario");
  await page.getByText("Copied").waitFor();
  expect(await page.evaluate(() => navigator.clipboard.readText())).toBe(await shown(page, "Scenario"));
  const digest = await page.locator(".facts code").innerText();
  const again = await runAgain(page, clone);
  expect([again.status, again.stdout]).toEqual([1, expect.stringMatching(new RegExp(`WRONG.*digest ${digest}`, "s"))]);
  expect(await printed(page)).toMatch(new RegExp(`inProject.*multidrop run program-output.yaml.*${inOrder.source}`));

  await story.getByRole("row", { name: "delayed" }).getByRole("button").click();
  await see(page, "Details", "delayed 1 s");
  expect((await rowsOf(page).allInnerTexts()).reverse().join()).toMatch(
    /fault.*timed out.*» delay slave 17.*violation/s,
  );
  for (const [row, detail] of [
    ["timed out", /^plc printed at \S+\s+register 0: Connection timed out$/],
    ["fault", /next frames start later/],
    ["violation", /The rule: A real program.*This fails the run/s],
  ]) {
    await rowsOf(page).filter({ hasText: row }).click();
    await expect.poll(() => page.getByRole("region", { name: "Details" }).innerText()).toMatch(detail);
  }
  await page.goBack();
  await story.waitFor();
});

test.each([
  ["crash", `() => { throw new Error("<b>oops</b>"); }`, "<b>oops</b>", "oops"],
  ["determinism", "(_, reply) => reply.ok(Math.random())", "the same trace every time", "command go ok 0."],
])("a finding of %s has a report that is not green, and can be run again", async (check, go, told, output) => {
  const { folder } = project({ go });
  const page = await open((await loneReport(folder, "case.yaml", "--seeds", "2")).url);
  expect(await page.getByRole("heading", { level: 1 }).innerText()).toMatch(
    new RegExp(`Finding: ${check}.*failed`, "s"),
  );
  await see(page, "What failed", told);
  const { status, stdout, stderr } = await runAgain(page, folder);
  expect([status, stdout + stderr]).toEqual([1, expect.stringContaining(output)]);
});

const READ = { node: "master", do: "read", args: { slave: 17, address: 0 } };
const POLLED = {
  network: "rs485",
  duration: "4s",
  nodes: { master: { type: "modbus-master" }, meter: { type: "modbus-slave", address: 17, holding: { 0: 1 } } },
  script: [{ at: "0s", every: "100ms", ...READ }],
};

test("an excerpt says that it is one, and gives the whole run's verdict", async () => {
  const late = { at: "3.05s", ...READ, args: { slave: 17, address: 9 }, expect: { ok: true } };
  const record = await recorded({ ...POLLED, script: [...POLLED.script, late] });
  for (const flags of [
    ["--to", "1s"],
    ["--from", "3.5s"],
  ]) {
    const page = await exported(record, flags);
    expect(await badgeOf(page)).toContain("whole run: failed with 1 violation");
    await page
      .getByText(/This is an excerpt: .* of a run of 0:04.000\..*first failed at 0:03.0\d\d, by expect/)
      .waitFor();
    await page.getByRole("tab", { name: "Violations 1" }).click();
    expect(await page.getByRole("tabpanel").innerText()).toContain(
      readJson(record, "summary.json").violations[0].message,
    );
  }
  const whole = await exported(record);
  await see(whole, "What happened", "illegal data address");
  expect((await runAgain(whole, tempFolder())).stdout).toContain(readJson(record, "summary.json").digest);

  rmSync(join(record, "summary.json"));
  writeFileSync(join(record, "journal.jsonl"), "damaged\n");
  expect(await badgeOf(await exported(record, ["--to", "1s"]))).toContain("whole run: failed");
});

test("the report of a record that lacks its start says so, marks the gap, and promises no digest", async () => {
  const record = await recorded(POLLED);
  const recent = readJsonLines(record, "trace.jsonl").slice(-3);
  writeFileSync(join(record, "trace.jsonl"), recent.map((event) => `${JSON.stringify(event)}\n`).join(""));
  writeFileSync(join(record, "summary.json"), JSON.stringify({ ...readJson(record, "summary.json"), firstLine: 117 }));
  const page = await exported(record);
  await page.getByText("lacks its first 117 events").waitFor();
  await page.getByText(/^Traffic not kept, from 0:00.000 to 0:03/).waitFor();
  await page.getByRole("link", { name: "Summary" }).click();
  expect(await page.getByRole("region", { name: "Run it again" }).innerText()).not.toContain("digest");
});

test("a lab that is still running has no final verdict, and what it was told needs its record", async () => {
  const lab = await startUp(tempFile("bench.json", { ...POLLED, duration: "1h" }));
  const record = join(tempFolder(), "saved");
  await multidrop("do", "master", "read", "slave=17", "--url", lab.url);
  await multidrop("save", "--out", record, "--url", lab.url);
  const page = await exported(record);
  expect(await badgeOf(page)).toContain("checks hold so far");
  await page.getByRole("link", { name: "Summary" }).click();
  expect(await runPasted((await shown(page, "Command")).replace("RECORD", record))).toMatchObject({ status: 0 });
  await see(page, "Run it again", "its scenario alone does not repeat it");
});

test("a long report keeps its damaged frames, marks its gaps, and prints whole rows on white", async () => {
  const noise = "script[1]={ at: 3s, fault: noise, bitErrorRate: 0.001, for: 200ms }";
  const record = await recorded("dcm-saturated", "--for", "7s", "--set", noise);
  const damaged = readJsonLines(record, "trace.jsonl").filter((event) => event.damaged);
  const page = await exported(record, [], { colorScheme: "dark" });
  expect(damaged.length).toBeGreaterThan(10);
  await press(page, `damage ${damaged.length}`);
  await see(page, "Details", "damaged");
  await page.getByRole("searchbox").fill("damage");
  await page.getByText(/^[\d,]+ events not kept, from 0:03.\d+ to 0:04.\d+$/).waitFor();

  // After the script's own listener, and after what that has had drawn.
  await page.evaluate(() =>
    addEventListener("beforeprint", () => {
      window.ink = getComputedStyle(document.body).color;
    }),
  );
  const text = await printed(page);
  expect(await page.evaluate(() => window.ink)).toBe("rgb(27, 36, 41)");
  expect(text.match(/\d\.\d{6} \S+ ▲ damage/g)).toHaveLength(damaged.length);
  expect(text).toContain("events not kept");
  expect(await page.evaluate(() => getComputedStyle(document.body).color)).toBe("rgb(227, 233, 237)");
  await page.getByRole("searchbox").fill("");
  expect(await printed(page)).toMatch(/Not printed: [\d,]+ (older|newer) rows/);
});

test("on a phone, the list keeps its summaries, and a time that is copied from it finds its row", async () => {
  const page = await exported(await recorded(POLLED), [], { viewport: { width: 390, height: 844 } });
  const row = rowsOf(page).filter({ hasText: "reply" }).first();
  const summary = row.getByText("slave 17, read holding registers: reply 1");
  await expect.poll(() => summary.evaluate((cell) => cell.scrollWidth - cell.clientWidth)).toBe(0);
  await page.getByRole("searchbox").fill(await row.locator("time").innerText());
  await expect.poll(() => rowsOf(page).count()).toBe(1);
  for (const name of ["Summary", "Timeline"]) {
    await page.getByRole("link", { name }).click();
    await page.getByRole("link", { name }).and(page.locator("[aria-current]")).waitFor();
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(390);
  }
});

/** What `up` and the page do when a live run is over. */
import { expect, test } from "vitest";
import { MULTIDROP_BIN } from "../../shared/process/package-root.ts";
import { see, useBrowser } from "../support/browser.ts";
import { downloadRecord, END } from "../support/downloads.ts";
import { NOTEBOOK, NOTEBOOK_MODULE, startProcesses, startServing, startUp } from "../support/labs.ts";
import { project } from "../support/one-command-module.ts";
import { multidrop, readJson, startProgram, tempFile, until } from "../support/processes.ts";

const FAILS_AT_END = {
  network: "colan",
  duration: "1s",
  nodes: { ann: { type: "node", address: 1 } },
  bounds: { mailDelivered: { min: 1 } },
};
const STAYS = "until you press Ctrl-C";

const open = useBrowser();

test("up stays for whoever typed it at a terminal, and for no script or background job", async () => {
  const up = `${process.execPath} ${MULTIDROP_BIN} up ${tempFile("lab.json", FAILS_AT_END)} --port 0 --speed max`;
  const terminal = startProgram("script", ["-qc", "bash --norc -i", "/dev/null"], { env: { CI: "", HISTFILE: "" } });
  const type = async (line) => {
    terminal.stdout = "";
    terminal.child.stdin.write(`${line}; echo "status $?"\n`);
    await until(() => terminal.stdout.includes(STAYS) || /status \d/.test(terminal.stdout));
    return terminal.stdout;
  };
  const script = tempFile("script.sh", `${up}\nexit $?\n`);
  for (const line of [`sh ${script}`, `${up} & wait $!`, `${up} --for 1s`, `${up} --no-stay`])
    expect(await type(line), line).toContain("status 1");

  expect(await type(up)).toMatch(/FAILED with 1 violation.*until you press Ctrl-C/s);
  const status = await multidrop("status", "--url", /http:\S+/.exec(terminal.stdout)[0]);
  expect(status.stdout).toContain("colan has ended");
  terminal.child.stdin.write("\x03");
  expect(await until(() => /status (\d+)/.exec(terminal.stdout)?.[1])).toBe("1");
});

test("a lab that does not stay lets an open page learn of the end first", async () => {
  const lab = await startUp("colan", "--for", "3s", "--speed", "0.001");
  const page = await open(`${lab.url}#/colan`);
  await page.getByRole("button", { name: "Pause" }).waitFor();
  const { stdout } = await lab.cli("step", "--for", "1h");
  expect(stdout).toMatch(/^colan +ended .*^colan: Stepped [\d.]+ s to the end of the run, with \d+ frames\.$/ms);
  expect((await lab.up.ended).status).toBe(0);
  await page.getByText("The lab has closed").waitFor();
  await see(page, END, "Left out: the run ended before");
  await page.getByRole("heading").getByText("ended: partly checked").waitFor();
});

test("one network is abandoned while another goes on, and its download is the record that --out has", async () => {
  const { scenario, module, out } = project({ go: `() => { throw new Error("oops"); }` });
  const lab = await startUp(scenario, "colan", "--out", out);
  const page = await open(lab.url);
  await see(page, END, "The run was abandoned: node a crashed");
  await page.getByRole("article", { name: "colan" }).getByText("healthy").waitFor();
  await until(() => /case is over, and the others go on.*ABANDONED/s.test(lab.up.stderr));
  const record = await downloadRecord(page, "case");
  expect(readJson(record, "summary.json")).toEqual(readJson(out, "case", "summary.json"));
  expect(await multidrop("replay", record, "--module", module)).toMatchObject({ status: 0 });
  await lab.up.stop("SIGKILL");
  await page.getByRole("alert").getByText("Reconnecting").waitFor();
});

test("over NATS, the page has the run that ended last, though another has a higher number", async () => {
  const lab = await startProcesses({ wireFlags: ["--for", "1min"] });
  const { url } = await startServing("dashboard", "--nats", lab.url, "--module", NOTEBOOK_MODULE);
  const page = await open(`${url}#/notebook`);
  await lab.untilWell("notebook");
  await page.getByRole("button", { name: "Pause" }).waitFor();
  await lab.wire.stop();
  await see(page, END, "before its end, so it has no final verdict");

  // It is over before its second tick, and has the scenario's own events all the same.
  const short = await multidrop("wire", NOTEBOOK, "--nats", lab.url, "--for", "1s", "--speed", "max", "--json");
  await see(page, END, "The run has ended, at 0:01.000");
  const { entries } = (await (await fetch(`${url}api/networks/notebook/update`)).json()).value;
  expect(entries.filter(({ event }) => event.type === "frame")).toHaveLength(JSON.parse(short.stdout).frames);

  const wire = lab.startWire("--speed", "max", "--json");
  await see(page, END, "The run has ended, at 1:00.000");
  const { stdout } = await wire.ended;
  expect(readJson(await downloadRecord(page, "notebook"), "summary.json")).toEqual(JSON.parse(stdout));
  await expect(lab.do("notebook", "ann", "read")).rejects.toThrow("the notebook run has ended");
});

test("without JetStream, the last status says that the record has gone with the wire service", async () => {
  const lab = await startProcesses({ jetStream: false, wireFlags: ["--for", "1s", "--speed", "max"] });
  await lab.wire.ended;
  const [{ ending }] = await until(async () => [await lab.lab.statuses()].find(([{ state }]) => state === "ended"));
  expect(ending).toEqual({ finished: true, warnings: [], discarded: true });
});

test("a link opens on an event that is older than the latest 5,000", async () => {
  const lab = await startUp("dcm-saturated", "--for", "8s", "--speed", "max", "--stay");
  await until(() => lab.up.stderr.includes(STAYS));
  const { entries } = (await (await fetch(`${lab.url}api/networks/dcm/update`)).json()).value;
  const frames = entries.filter(({ event }) => event.type === "frame");
  expect(frames.length).toBeGreaterThan(5100);
  const page = await open(`${lab.url}#/dcm/frames?pick=${frames[0].event.t}.frame.0`);
  await see(page, "Details", frames[0].summary);
  expect(await page.getByText("no longer kept").count()).toBe(0);
});

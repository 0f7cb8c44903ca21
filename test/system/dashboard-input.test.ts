/** What a user types, picks and clicks on the live page, in Chromium. */
import { expect, test } from "vitest";
import { pickNode, press, see, showTab, useBrowser } from "../support/browser.ts";
import { startUp } from "../support/labs.ts";
import { tempFile, until } from "../support/processes.ts";

const open = useBrowser();

/** `sent` lists the commands and faults that the page gives the lab. */
async function openLab(scenario, route, ...flags) {
  const lab = await startUp(tempFile("lab.json", scenario), ...flags);
  const page = await open(`${lab.url}#/${route}`);
  const sent = [];
  page.on("request", (request) => {
    const { action } = request.postDataJSON() ?? {};
    if (action) sent.push(action);
  });
  return { lab, page, sent, pane: page.getByRole("tabpanel") };
}

const isInSight = (locator) =>
  locator.evaluate((element) => {
    const { left, top } = element.getBoundingClientRect();
    return element.contains(document.elementFromPoint(left + 20, top + 12));
  });

test("tabs and nodes keep what was typed, chosen and scrolled, and the address keeps the node", async () => {
  const { page, pane, lab } = await openLab({ network: "dcm" }, "dcm/frames");
  const line = page.getByLabel("Console line");
  await page.getByRole("searchbox").fill("a");
  const list = page.getByRole("listbox");
  await until(() => list.evaluate((rows) => rows.scrollHeight > 1000));
  await list.evaluate((rows) => rows.scrollTo(0, 480));
  await page.getByRole("button", { name: "Back to live" }).waitFor();
  const scrolled = await list.evaluate((rows) => rows.scrollTop);
  await showTab(page, "Console");
  await pickNode(page, "joystick");
  await line.fill("move 1");
  await showTab(page, "Commands");
  await press(page, "drive");
  await pane.getByLabel("levels").fill("0x5");
  await showTab(page, "Metrics");
  await pane.getByRole("button").nth(2).click();
  await showTab(page, "Frames");
  expect(await page.getByRole("searchbox").inputValue()).toBe("a");
  expect([scrolled > 0, await list.evaluate((rows) => rows.scrollTop)]).toEqual([true, scrolled]);

  const hiddenMetrics = () => page.locator(".metrics").innerHTML();
  const [metrics, { t }] = [await hiddenMetrics(), await lab.status("dcm")];
  await lab.lab.request("dcm", { type: "step", for: "3s" });
  await until(async () => Number((await page.getByRole("timer").innerText()).split(":")[1]) >= t / 1e9 + 2.9);
  expect(await hiddenMetrics()).toBe(metrics);
  await showTab(page, "Metrics");
  expect(await pane.getByRole("button").nth(2).getAttribute("aria-pressed")).toBe("true");
  await until(async () => (await hiddenMetrics()) !== metrics);

  await showTab(page, "Console");
  await pickNode(page, "motor");
  await until(async () => (await line.inputValue()) === "");
  await pickNode(page, "joystick");
  await until(async () => (await line.inputValue()) === "move 1");
  await showTab(page, "Commands");
  await pickNode(page, "motor");
  await pickNode(page, "joystick");
  expect(await pane.getByLabel("levels").inputValue()).toBe("0x5");

  const isPicked = (name) => page.getByRole("radio", { name: `${name}:`, checked: true }).waitFor();
  await until(() => /#\/dcm\/commands\?node=joystick&t=\d+/.test(page.url()));
  await page.reload();
  await isPicked("joystick");
  await page.getByRole("link", { name: "Overview" }).click();
  await page.getByRole("article").waitFor();
  await page.goBack();
  await isPicked("joystick");
  await page.goto(`${lab.url}#/dcm/commands?node=nobody`);
  await page.getByText("names the node nobody").waitFor();
  await isPicked("master");
});

test("a double click sends once, a form's result is in sight, and sending returns to live", async () => {
  const { page, pane, sent } = await openLab({ network: "dcm" }, "dcm/faults?node=joystick");
  const button = (name) => page.getByRole("button", { name, exact: true });
  /** The lab answers between the two clicks. */
  async function slowDoubleClick(locator, options) {
    await Promise.all([page.waitForResponse(/control$/), locator.click(options)]);
    const { x, y, width, height } = await locator.boundingBox();
    const { position = { x: width / 2, y: height / 2 } } = options ?? {};
    await page.mouse.move(x + position.x, y + position.y);
    await page.mouse.down({ clickCount: 2 });
    // A hand moves a little.
    await page.mouse.move(x + position.x + 3, y + position.y);
    await page.mouse.up({ clickCount: 2 });
  }
  await press(page, "Hold view");
  await pane.getByRole("button", { name: "heal", exact: true }).click();
  await slowDoubleClick(button("Run heal"));
  await button("Hold view").click();
  await showTab(page, "Commands");
  await press(page, "dump");
  await slowDoubleClick(button("Run dump"));
  await button("Hold view").waitFor();
  await pane.getByText("task 0").waitFor();
  expect(await isInSight(pane.locator("pre"))).toBe(true);
  await press(page, "Run dump");
  await page.keyboard.down("Enter");
  await page.keyboard.down("Enter");
  await page.keyboard.up("Enter");
  await slowDoubleClick(button("Flip bit"));
  await slowDoubleClick(button("Put noise on the bus"));
  await slowDoubleClick(page.getByRole("slider"), { position: { x: 30, y: 10 } });
  await Promise.all([page.waitForResponse(/control$/), button("Heal").dblclick()]);
  expect(sent.map((action) => action.fault ?? action.do).join(" ")).toBe("heal dump dump dump flip noise move heal");
});

test("pasted lines go one at a time, answer questions, and stop at a failure", async () => {
  const nodes = { mca: { type: "mca" }, sm1300: { type: "sm1300" } };
  const { page, sent } = await openLab({ network: "spn1", nodes }, "spn1/console", "--speed", "20");
  await page.context().grantPermissions(["clipboard-write"]);
  const line = page.getByLabel("Console line");
  await line.fill("PRI");
  await page.evaluate(
    (text) => navigator.clipboard.writeText(text),
    "NT 1\r\nINPUT A\r\n21\r\nPRINT A / 0\r\nPRINT 3\r\nPRINT 2 * A",
  );
  await line.press("Control+v");
  await page.getByText("Pasted line 4 failed (PRINT A / 0), so 2 lines after it were not sent.").waitFor();
  expect(sent.map(({ args }) => args.line)).toEqual(["PRINT 1", "INPUT A", "21", "PRINT A / 0"]);
  await press(page, "Send the rest");
  const log = page.getByRole("log");
  await log.getByText("42").waitFor();
  expect(await log.innerText()).toMatch(
    /^> PRINT 1\n1\n> INPUT A\nA\? 21\n> PRINT A \/ 0\nERROR.*\n> PRINT 3\n3\n> PRINT 2 \* A\n42\n$/,
  );
  await until(() => log.evaluate((box) => box.scrollHeight - box.scrollTop - box.clientHeight < 2));

  await showTab(page, "Commands");
  await press(page, "mcl");
  await page.getByLabel("line", { exact: true }).fill("PRINT 1\nPRINT 2");
  await press(page, "Run mcl");
  await page.getByText("This takes one line. Paste several at the Console").waitFor();
  expect(sent).toHaveLength(6);
});

test("a real program has a panel, and a console with no prompt, in the page and in a terminal", async () => {
  const command = ["sh", "-c", "echo '<b>ready'; printf ab > {device}; sleep 0.1; exit 3"];
  const { page, lab } = await openLab(
    { network: "rs485", nodes: { plc: { type: "uart", exec: { command } } } },
    "rs485/console",
  );
  await see(page, "Program of plc", "exited with status 3");
  await see(page, "Program of plc", "61 62");
  const follower = lab.run(["console", "plc"]);
  await until(() => follower.stderr.includes("exited with status 3"));
  await lab.lab.request("rs485", { type: "act", action: { fault: "power-off", node: "plc", for: "10ms" } });
  const story = /status 3\]\n.*power went off\]\n.*started again\]\n(<b>ready\n)?.*status 3\]\n$/;
  await until(() => story.test(follower.stderr));
  await until(() => follower.stdout === "<b>ready\n<b>ready\n");
  await until(async () => story.test(await page.getByRole("log").innerText()));
  expect((await page.getByRole("log").innerText()).match(/<b>ready/g)).toHaveLength(2);
  await page.getByText("This program takes no input here.").waitFor();
  expect(await page.getByLabel("Console line").count()).toBe(0);
  expect(await lab.cli("console", "plc", "--until", "ready")).toMatchObject({ status: 0 });
  follower.child.stdin.write("hello\n");
  expect(await follower.ended).toMatchObject({ status: 2, stderr: expect.stringContaining("none was sent") });
});

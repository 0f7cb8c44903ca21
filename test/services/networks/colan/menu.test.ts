import { expect, test } from "vitest";
import { fromUtf8 } from "../../../../shared/kernel/bytes.ts";
import { command, IMPROVED, mail, nodesAt, runColan, textOf, upTo } from "./support.ts";

const withFiles = (files) => ({ nodes: nodesAt(upTo(4), { files }) });
const fileOf = (run, node, file) => fromUtf8(run.disks.get(node).get(file));

/** Types lines at node 1's console, and gives each one's value or error. */
const type = (lines, files = {}) =>
  runColan(
    lines.map((line) => command("0s", 1, "console", { line })),
    withFiles(files),
  ).values("console");

test("directory, read and purge use the thesis's local tasks", () => {
  const text = "a]b {c} [0201{}\r\n*SENT 02 \x06";
  const run = runColan([
    mail("0s", 1, 2, text),
    mail("1s", 3, 2, ""),
    command("2s", 2, "directory"),
    command("2s", 2, "read", { number: 1, file: "in.txt" }),
    command("2s", 2, "read", { number: 3 }),
    command("2s", 2, "purge"),
    command("2s", 2, "directory"),
  ]);
  expect(run.values("directory")).toEqual([
    [
      { number: 1, from: 1, location: "5000H", bytes: 27 },
      { number: 2, from: 3, location: "5022H", bytes: 0 },
    ],
    [],
  ]);
  expect(run.values("read")).toEqual([
    { number: 1, from: 1, text, file: "C:\\in.txt" },
    "there is no message 3; the mailbox holds 2",
  ]);
  expect(fileOf(run, "node-2", "in.txt")).toBe(text);
  const asked = run.frames.filter(({ medium, port }) => medium === "node-2-pc" && port === "pc").map(textOf);
  expect(asked).toEqual(["{00!2A.}", "{00!26.01}", "{00!26.03}", "{00!2C.}", "{00!2A.}"]);
});

test.each([
  [{ text: "café" }, "character 4 is not ASCII"],
  [{ text: "a\x1ab" }, "character 2 is 1A"],
  [{ text: "x".repeat(701) }, "the limit is 700"],
  [{ file: "big.txt" }, "the limit is 8192"],
  [{ file: "none.txt" }, "there is no file C:\\none.txt"],
  [{}, 'give either "text" or "file"'],
  [{ to: 64, text: "" }, "there is no address 64"],
])("mail that cannot go is refused with the reason (%#)", (args, reason) => {
  const run = runColan([command("0s", 1, "mail", { to: 2, ...args })], withFiles({ "big.txt": "x".repeat(8193) }));
  expect(run.values("mail")).toEqual([expect.stringContaining(reason)]);
  expect(run.bus).toEqual([]);
});

test("the longest typed message and the longest file arrive whole", () => {
  const ascii = (length) => upTo(length).reduce((text, at) => text + String.fromCharCode(32 + (at % 95)), "");
  const script = [
    mail("0s", 1, 2, ascii(700)),
    command("0s", 1, "mail", { to: 2, file: "long.txt" }),
    ...[1, 2].map((number) => command("30s", 2, "read", { number })),
  ];
  const run = runColan(script, withFiles({ "long.txt": ascii(8192) }));
  expect(run.values("read").map(({ text }) => text)).toEqual([ascii(700), ascii(8192)]);
});

test("a full mailbox acknowledges nothing and keeps what it has", () => {
  const sendFile = (at) => command(at, 1, "mail", { to: 2, file: "full.txt" });
  const run = runColan(
    [sendFile("0s"), sendFile("0s"), command("90s", 2, "purge"), sendFile("100s")],
    withFiles({ "full.txt": "x".repeat(8192) }),
  );
  expect(run.results.map(({ ok }) => ok)).toEqual([true, false, true, true]);
  expect(run.notes("packet-discarded").map(({ reason }) => reason)).toEqual(Array(3).fill("the mailbox is full"));
});

test("only the improved mailbox can lose one message", () => {
  const script = [...["a", "b", "c"].map((text) => mail("0s", 1, 2, text)), command("1s", 2, "discard", { number: 2 })];
  expect(runColan(script, IMPROVED).mailbox(2)).toEqual([
    [1, "a"],
    [1, "c"],
  ]);
  expect(runColan(script).values("discard")).toEqual(["the 1988 mailbox can only be purged whole"]);
});

test("the printer takes jobs in order of arrival, at 100 characters a second, and stops while off line", () => {
  const run = runColan([
    command("0s", 4, "printer", { online: false }),
    mail("0s", 3, 4, "c".repeat(150), { also: "printer" }),
    mail("1s", 1, 4, "a".repeat(100), { also: "printer" }),
    command("5s", 4, "printer", { online: true }),
    command("6s", 4, "printer", { online: false }),
    command("9s", 4, "printer", { online: true }),
    command("10s", 4, "printer"),
  ]);
  const printed = ["", "", "c".repeat(100), "c".repeat(100), "c".repeat(150) + "a".repeat(50)];
  expect(run.values("printer").map(({ text }) => text)).toEqual(printed);
  expect(run.snapshot("node-4").view.paper).toBe("c".repeat(150) + "a".repeat(100));
  expect(run.mailbox(4)).toHaveLength(2);
  expect(run.violations).toEqual([]);
});

test("the serial port obeys XOFF and XON, and mail for the PC reaches its screen", () => {
  const run = runColan([
    command("0s", 2, "serial", { send: "xoff" }),
    mail("0s", 1, 2, "ATDT", { also: "serial" }),
    mail("0s", 1, 2, "Look", { also: "pc" }),
    command("1s", 2, "serial", { send: "xon" }),
    command("2s", 2, "serial"),
  ]);
  expect(run.values("serial").map(({ text }) => text)).toEqual(["", "", "ATDT"]);
  expect(run.notes("terminal", "node-2").map(({ text }) => text)).toEqual(["Mail from node 1: Look\n"]);
});

test("a monitor records the bus, answers nothing meanwhile, and comes back", () => {
  const run = runColan([
    command("0s", 4, "monitor", { for: "5s", file: "bus.log" }),
    mail("1s", 1, 2, "Hi"),
    mail("2s", 1, 4, "Hi"),
    mail("6s", 1, 4, "Hi"),
  ]);
  const packet = (to) => `<@0${to}><@0${to}>[01{}Hi<1A><E7>]\n`;
  expect(fileOf(run, "node-4", "bus.log")).toBe(`${packet(2)}<06>\n${packet(4).repeat(3)}`);
  expect(run.values("monitor")).toEqual([{ captured: 5, lost: 0, file: "C:\\bus.log" }]);
  expect(run.results.filter((result) => result.do === "mail").map(({ ok }) => ok)).toEqual([true, false, true]);
});

test("terminal mode speaks to the NIU directly", () => {
  expect(type(['terminal "[0201{}Hi^Z]"', "terminal {00!0A.1}", "terminal {09!01.}"])).toEqual([
    "*TAKEN 02\r\n*SENT 02\r\n",
    "*DONE 0A 00\r\n",
    "*REFUSED 01 this NIU is not device 09\r\n",
  ]);
});

test("with its line cut, the PC says that the node is not ready", () => {
  const run = runColan([
    { at: "0s", fault: "cut", medium: "node-1-pc", for: "5s" },
    command("1s", 1, "directory"),
    command("1s", 1, "status"),
  ]);
  expect(run.results.map(({ value, error }) => value ?? error)).toEqual([
    "node not ready: the NIU does not answer",
    [1, 2, 3, 4],
  ]);
});

test("the file commands work on drives and directories, in any letter case", () => {
  const lines = [
    "mkdir Work",
    "rename NOTE.TXT work\\old.txt",
    "chdir WORK",
    "list OLD.txt",
    "info \\",
    "drive a",
    "info",
    "drive C:",
    "delete old.txt",
    "info",
    "chdir ..\\..",
  ];
  expect(type(lines, { "note.txt": "Hello" })).toEqual([
    null,
    null,
    "C:\\Work",
    "Hello",
    [{ name: "Work", bytes: 0, written: "0:00:00.000", attributes: "directory" }],
    "A:\\",
    [],
    "C:\\Work",
    null,
    [],
    "C:\\",
  ]);
});

test.each([
  ["mkdir a.txt", "already exists"],
  ["mkdir x/y", "there is no directory C:\\x"],
  ["rename a.txt b.txt", "already exists"],
  ["rename a.txt A:a.txt", "another drive"],
  ["drive Q", "there is no drive"],
  ["list /etc/passwd", "there is no file C:\\etc\\passwd"],
  ["delete *.*", "DOS does not allow"],
  ["run /bin/sh", "there is no file"],
  ["run a.txt", 'a.txt, line 1: unknown command "ls"'],
  ["run b.txt", "nested more than 8 deep"],
])("%s is refused", (line, reason) => {
  expect(type([line], { "a.txt": "ls -l", "b.txt": "run b.txt" })).toEqual([expect.stringContaining(reason)]);
});

test("a program runs its lines in turn, and stops at the first that fails", () => {
  const files = { "go.bat": 'REM Greetings\r\nmail 2 "One two"\r\n\r\nmail 9 Lost\r\nmail 3 Never\r\n\x1a' };
  const run = runColan([command("0s", 1, "run", { file: "GO.BAT" })], withFiles(files));
  expect(run.values("run")).toEqual(["GO.BAT, line 4: to node 9: no acknowledgement in 3 tries"]);
  expect([run.mailbox(2), run.mailbox(3)]).toEqual([[[1, "One two"]], []]);
});

test("files and their times outlive the power, and a failing disk is reported", () => {
  const run = runColan([
    mail("0s", 2, 1, "Keep"),
    command("1s", 1, "read", { number: 1, file: "a:keep.txt" }),
    { at: "2s", fault: "power-off", node: "node-1", for: "1s" },
    command("4s", 1, "info", { file: "a:keep.txt" }),
    command("4s", 1, "directory"),
    { at: "5s", fault: "disk-error", node: "node-1" },
    command("6s", 1, "list", { file: "a:keep.txt" }),
  ]);
  expect(run.results.slice(2).map(({ value, error }) => value ?? error)).toEqual([
    [{ name: "keep.txt", bytes: 4, written: expect.stringMatching(/^0:00:01/), attributes: "archive" }],
    [],
    "disk error: the drive is not ready",
  ]);
});

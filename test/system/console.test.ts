import { expect, test } from "vitest";
import { MULTIDROP_BIN } from "../../shared/process/package-root.ts";
import { startUp } from "../support/labs.ts";
import { startMultidrop, startProgram, tempFile, until } from "../support/processes.ts";

const IDLE_SPN1 = { network: "spn1", nodes: { mca: { type: "mca" }, sm1300: { type: "sm1300" } } };

const pipe = (url, node, input, ...flags) => startMultidrop(["console", node, "--url", url, ...flags], { input }).ended;

test("piped lines run in turn and answer questions, and a line that fails sets the exit status", async () => {
  const { url } = await startUp(tempFile("lab.json", IDLE_SPN1), "--speed", "20");
  expect(await pipe(url, "mca", "10 PRINT 6 * 7\nRUN\nWRMCL\nMINE\n", "--until", "BYTES")).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/^42\nFILE NAME\? \nMINE\.MCL SAVED/),
  });
  expect(await pipe(url, "mca", "PRINT 1 / 0\n")).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/ZERO/i),
    stderr: "Line 1 failed (PRINT 1 / 0).\n",
  });
  expect(await pipe(url, "mac", "")).toMatchObject({ status: 2, stderr: expect.stringContaining("mca") });
});

test("mail cannot send control sequences to the terminal", async () => {
  const lab = await startUp(tempFile("lab.json", { network: "colan" }));
  await lab.do("colan", "node-1", "mail", { to: 2, text: "\x1b[2Jgone" });
  const { stdout } = await pipe(lab.url, "node-2", "read 1\n");
  expect(stdout).toContain("[2Jgone");
  expect(stdout).not.toContain("\x1b");
});

test("on a terminal, a line can be recalled and edited, and pasted lines go in turn until one fails", async () => {
  const { url } = await startUp(tempFile("lab.json", IDLE_SPN1));
  const env = { TERM: "xterm", NODE: process.execPath, BIN: MULTIDROP_BIN, URL: url };
  const script = tempFile("console.sh", 'exec "$NODE" "$BIN" console mca --url "$URL"');
  const terminal = startProgram("socat", ["-", `EXEC:sh ${script},pty,setsid,ctty,stderr`], { env });
  const [up, backspace, endOfInput] = ["\x1b[A", "\x7f", "\x04"];
  await until(() => terminal.stdout.includes("mca> "));
  terminal.child.stdin.write("PRINT 111 * 7\r");
  await until(() => terminal.stdout.includes("777"));
  terminal.child.stdin.write(`${up}${backspace}8\r`);
  await until(() => terminal.stdout.includes("888"));
  const paste = (text) => terminal.child.stdin.write(`\x1b[200~${text}\x1b[201~`);
  paste("INPUT A\r\n111\r\nPRINT A * 9");
  await until(() => terminal.stdout.includes("999"));
  paste("A = 1 / 0\rA = 2\r");
  await until(() => terminal.stdout.includes("Pasted line 1 failed (A = 1 / 0), so 1 line after it was not sent."));
  terminal.child.stdin.write("PRINT A * 5\r");
  await until(() => terminal.stdout.includes("555"));
  terminal.child.stdin.write(endOfInput);
  expect((await terminal.ended).status).toBe(0);
});

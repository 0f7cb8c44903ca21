import { once } from "node:events";
import { createInterface } from "node:readline";
import type { Command } from "commander";
import { matchName } from "../../shared/fields/problem.ts";
import { InputError, messageOf } from "../../shared/kernel/errors.ts";
import { type Lab, writtenScenarioOf } from "../../shared/lab/lab.ts";
import { printable } from "../../shared/text/printable.ts";
import { loadWrittenScenario } from "../loader/scenarios.ts";
import { ConsoleSession } from "./console-session.ts";
import { type LabOptions, liveCommand, locate, withLab } from "./live.ts";
import { moduleOption } from "./options.ts";
import { EXIT, tell } from "./output.ts";

const HISTORY_LINES = 500;

interface Options extends LabOptions {
  readonly module: readonly string[];
  readonly until?: string;
}

async function findTerminal(lab: Lab, given: string, modules: readonly string[]) {
  const { network, name } = await locate(lab, given, "node");
  const { nodes } = await loadWrittenScenario(await writtenScenarioOf(lab, network), modules);
  const names = nodes.map((each) => each.name);
  const node = matchName(name, names, "node", []);
  const terminal = nodes[names.indexOf(node)]?.type.console;
  if (!terminal) throw new InputError(`${node} has no console; run its commands with \`multidrop do\``);
  return { network, node, ...terminal };
}

/** Lines go as they are typed, so that one can interrupt another. Output appears above the line being edited. */
async function converse(session: ConsoleSession, prompt: string): Promise<void> {
  const { stdin: input, stdout: output } = process;
  const editor = createInterface({ input, output, prompt, historySize: HISTORY_LINES, removeHistoryDuplicates: true });
  let unfinished = "";
  const show = (text: string) => {
    const lines = (unfinished + printable(text)).split("\n");
    unfinished = lines.pop() ?? "";
    output.moveCursor(0, -editor.getCursorPos().rows);
    output.cursorTo(0);
    output.clearScreenDown();
    output.write(lines.map((line) => `${line}\n`).join(""));
    // The editor goes up by as many rows as it last drew.
    output.write("\n".repeat(editor.getCursorPos().rows));
    // A line that the node left unfinished is a question, and becomes the prompt.
    editor.setPrompt(unfinished || prompt);
    editor.prompt(true);
  };
  session.onText = show;
  editor.on("SIGINT", () => editor.close());
  editor.on("line", (line) => {
    unfinished = "";
    show("");
    session.type(line).then(
      (complaint) => complaint && show(`${complaint}\n`),
      (error: unknown) => show(`${messageOf(error)}\n`),
    );
  });
  editor.prompt();
  await Promise.race([once(editor, "close"), session.lost]).finally(() => {
    session.onText = () => {};
    editor.removeAllListeners("line").close();
    output.write("\n");
  });
}

/** Each line waits until the one before is done, or has asked a question. A program that it starts may run on. */
async function feed(session: ConsoleSession, until: string | undefined): Promise<void> {
  let asked = () => {};
  let underWay: Promise<unknown> = Promise.resolve();
  let waiting = false;
  session.onText = (text) => {
    process.stdout.write(printable(text));
    if (!text.endsWith("\n")) asked();
  };
  for await (const line of createInterface({ input: process.stdin, crlfDelay: Infinity })) {
    if (waiting) process.stdout.write("\n");
    const question = new Promise<boolean>((resolve) => {
      asked = () => resolve(true);
    });
    underWay = Promise.all([underWay, session.type(line).then((complaint) => complaint && tell(complaint))]);
    waiting = await Promise.race([underWay.then(() => false), question, session.lost]);
  }
  if (waiting) tell("\nThe input ended while the node was waiting for an answer.");
  else if (until !== undefined) await session.untilPrinted(until);
  if (waiting || session.failures > 0) process.exitCode = EXIT.failed;
}

function openConsole(given: string, options: Options): Promise<void> {
  return withLab(options, async (lab) => {
    const terminal = await findTerminal(lab, given, options.module);
    const session = await ConsoleSession.open(lab, terminal);
    const interactive = process.stdin.isTTY && process.stdout.isTTY;
    if (interactive) tell(`${terminal.title} on ${terminal.network}/${terminal.node}. Try: ${terminal.hint}`);
    if (interactive) tell("Ctrl-D leaves.");
    await (interactive ? converse(session, `${terminal.node}> `) : feed(session, options.until)).finally(() =>
      session.close(),
    );
  });
}

export function register(program: Command): void {
  liveCommand(program, "console")
    .description("open a node's terminal in a live lab, or pipe lines to it")
    .argument("<node>", "its name, or NETWORK/NAME")
    .option("--until <text>", "after the last piped line, stay until the node prints this")
    .addOption(moduleOption())
    .action(openConsole);
}

import { createInterface } from "node:readline";
import type { Command } from "commander";
import { findNamed } from "../../shared/fields/problem.ts";
import { InputError } from "../../shared/kernel/errors.ts";
import { type Lab, writtenScenarioOf } from "../../shared/lab/lab.ts";
import { guestConsoleOf } from "../../shared/report/guest-console.ts";
import { loadWrittenScenario } from "../loader/scenarios.ts";
import { converse } from "./console-editor.ts";
import { ConsoleSession } from "./console-session.ts";
import { type LabOptions, liveCommand, locate, withLab } from "./live.ts";
import { moduleOption } from "./options.ts";
import { EXIT, stdout, tell } from "./output.ts";

interface Options extends LabOptions {
  readonly module: readonly string[];
  readonly until?: string;
}

async function findTerminal(lab: Lab, given: string, modules: readonly string[]) {
  const { network, name } = await locate(lab, given, "node");
  const { nodes } = await loadWrittenScenario(await writtenScenarioOf(lab, network), modules);
  const node = findNamed(name, nodes, "node", []);
  const guest = guestConsoleOf(node);
  const own = guest?.takesLines === false ? undefined : node.type.console;
  if (!own && !guest) throw new InputError(`${node.name} has no console; run its commands with \`multidrop do\``);
  return { network, node: node.name, own, guest };
}

/** Each line waits until the one before is done, or has asked a question. A program that it starts may run on. */
async function feed(session: ConsoleSession, until: string | undefined): Promise<void> {
  let underWay: Promise<unknown> = Promise.resolve();
  let waiting = false;
  let count = 0;
  for await (const line of createInterface({ input: process.stdin, crlfDelay: Infinity })) {
    if (waiting) stdout.write("\n");
    const number = ++count;
    const question = session.question().then(() => true);
    const typed = session.type(line).then(({ ok, complaint }) => {
      if (!ok) tell(`Line ${number} failed (${line})${complaint ? `: ${complaint}` : "."}`);
    });
    underWay = Promise.all([underWay, typed]);
    waiting = await Promise.race([underWay.then(() => false), question, session.lost]);
  }
  if (waiting) tell("\nThe input ended while the node was waiting for an answer.");
  else if (until !== undefined) await session.untilPrinted(until);
  if (waiting || session.failures > 0) process.exitCode = EXIT.failed;
}

async function follow(session: ConsoleSession, node: string, until: string | undefined): Promise<void> {
  const { stdin } = process;
  const refusal = new Promise<never>((_, reject) => {
    if (!stdin.isTTY) stdin.once("data", () => reject(new InputError(`${node} takes no input, so none was sent`)));
  });
  await Promise.race([session.untilPrinted(until), refusal]).finally(() => stdin.destroy());
}

function openConsole(given: string, options: Options): Promise<void> {
  return withLab(options, async (lab) => {
    const { network, node, own, guest } = await findTerminal(lab, given, options.module);
    const interactive = process.stdin.isTTY && process.stdout.isTTY;
    const place = `${guest?.title ?? own?.title} on ${network}/${node}.`;
    if (!own) tell(`${place} ${guest?.remark} Ctrl-C leaves.`);
    else if (interactive) tell([place, guest?.remark, `Try: ${own.hint}\nCtrl-D leaves.`].filter(Boolean).join(" "));
    // Piped lines get only their own answers, and none of what came before.
    const terminal = { network, node, command: own?.command, guest: guest?.kind, recalls: !own || interactive };
    const session = await ConsoleSession.open(lab, terminal);
    try {
      if (!own) await follow(session, node, options.until);
      else await (interactive ? converse(session, `${node}> `) : feed(session, options.until));
    } finally {
      session.close();
    }
  });
}

export function register(program: Command): void {
  liveCommand(program, "console")
    .description("open a node's terminal in a live lab, pipe lines to it, or follow what its program prints")
    .argument("<node>", "its name, or NETWORK/NAME")
    .option("--until <text>", "after any piped lines, stay until the node prints this")
    .addOption(moduleOption())
    .action(openConsole);
}

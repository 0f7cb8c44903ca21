import * as z from "zod";
import { flag, integer, name, text } from "../../../../shared/fields/fields.ts";
import { suggest } from "../../../../shared/fields/problem.ts";
import { toHex } from "../../../../shared/kernel/bytes.ts";
import { type CommandHandlers, defineNode, type Reply } from "../../../../shared/kernel/node.ts";
import { commandConsole, consoleCommand } from "../../../../shared/scenario/console.ts";
import { LINK_MACHINES, type Spn1Env } from "../link/link.ts";
import { fileText, typingProblem } from "../text.ts";
import { FileStore } from "./file-store.ts";
import { serverMachine } from "./server.ts";
import { Station } from "./station.ts";

const FILES_IN_VIEW = 100;
const MAX_LINE = 255;

const settings = z.object({
  diskBytes: integer(0, 10_000_000).default(2_457_600).describe("The disk's capacity, used in blocks of 512 (ours)"),
  switch: name()
    .optional()
    .describe("The controller that the line is switched to at power-on; by default the analyser"),
});

export type Sm1300Settings = z.output<typeof settings>;

const file = z.object({ file: text(255).describe("The file's name") });

const commands = {
  switch: {
    summary: "Switches the line to the other controller, or to the one named",
    args: z.object({ to: name().optional().describe("The controller") }),
  },
  send: {
    summary: "Types a line at the controller, which heeds it after LINE 1",
    args: z.object({ line: text(MAX_LINE).describe("A line of MCL") }),
  },
  directory: { summary: "Lists the files on the disk", args: z.object({}) },
  read: {
    summary: "Gives a file as text",
    args: file.extend({ hex: flag().default(false).describe("Give its bytes in hex, as a spectrum needs") }),
  },
  delete: { summary: "Deletes a file", args: file },
};

function handlersFor(env: Spn1Env, station: Station, store: FileStore): CommandHandlers<typeof commands> {
  const withFile = (given: string, reply: Reply, act: (name: string) => void) => {
    const found = store.find(given);
    if (!found) reply.fail(`FILE NOT FOUND: ${given}`);
    else if (env.disk.failing) reply.fail(`DISK ERROR ON ${found}`);
    else act(found);
  };
  return {
    switch({ to = station.positions.find((other) => other !== station.position) }, reply) {
      if (!to) return reply.fail("there is no other controller to switch to");
      if (!station.positions.includes(to))
        return reply.fail(`no controller "${to}"; ${suggest(to, station.positions)}`);
      if (to !== station.position) env.note("switch-moved", { to });
      station.moveSwitch(to);
      reply.ok({ to });
    },
    send({ line }, reply) {
      const problem = line.length > MAX_LINE ? `a line has at most ${MAX_LINE} characters` : typingProblem(line);
      if (problem) reply.fail(problem);
      else if (station.type(line)) reply.ok();
      else reply.fail("too many lines are waiting to be sent");
    },
    directory: (_, reply) => reply.ok(store.directory),
    read: (args, reply) =>
      withFile(args.file, reply, (found) => {
        const bytes = env.disk.read(found) ?? new Uint8Array();
        const content = args.hex ? toHex(bytes) : fileText(bytes);
        if (typeof content === "string") reply.ok(content);
        else reply.fail(`${found}: ${content.problem}, OR READ IT WITH hex: true`);
      }),
    delete: (args, reply) =>
      withFile(args.file, reply, (found) => {
        env.disk.remove(found);
        env.note("file-deleted", { file: found });
        reply.ok();
      }),
  };
}

export const sm1300 = defineNode({
  summary: "The SM-1300 minicomputer, with the disk and a terminal that can be switched to either controller",
  settings,
  commands: { ...commands, console: consoleCommand },
  machines: [serverMachine, ...LINK_MACHINES],
  console: { title: "SM-1300", command: "console", hint: "MCL for the controller, or /help" },
  boot(env: Spn1Env<Sm1300Settings>) {
    const store = new FileStore(env.disk, env.settings.diskBytes);
    const station = new Station(env, store);
    const position = env.settings.switch ?? station.positions[0];
    if (position) station.moveSwitch(position);
    const handlers = handlersFor(env, station, store);
    const ownConsole = commandConsole(env, commands, handlers);
    return {
      commands: {
        ...handlers,
        console: ({ line }, reply) =>
          line.startsWith("/") ? ownConsole({ line: line.slice(1) }, reply) : handlers.send({ line }, reply),
      },
      view: () => ({
        mode: station.mode,
        switch: station.position,
        freeBytes: store.freeBytes,
        files: store.directory.slice(-FILES_IN_VIEW),
      }),
    };
  },
});

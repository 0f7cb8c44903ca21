import * as z from "zod";
import { choice, duration } from "../../../../shared/fields/fields.ts";
import type { Timer } from "../../../../shared/kernel/event-queue.ts";
import { fingerprint } from "../../../../shared/kernel/fingerprint.ts";
import { type CommandHandlers, defineNode, type Reply } from "../../../../shared/kernel/node.ts";
import type { Port } from "../../../../shared/kernel/port.ts";
import { MILLISECOND, type Ns, SECOND } from "../../../../shared/kernel/time.ts";
import { commandConsole, consoleCommand } from "../../../../shared/scenario/console.ts";
import { packInput, SOURCE_NAMES, unpackOutput } from "../blocks.ts";
import { Deframer } from "../deframer.ts";
import { dialectFields } from "../dialect.ts";
import { feedSettings } from "../feeds/settings.ts";
import { fedValues } from "../feeds/values.ts";
import { emit, parse } from "../message.ts";
import { renderResult } from "../render.ts";
import { decodeLine } from "../text.ts";
import { Facility } from "./facility.ts";
import { classify, stationMachine } from "./station.ts";

const settings = dialectFields.extend({
  responseTime: duration(0, 10 * SECOND)
    .default(50 * MILLISECOND)
    .describe("From the end of a message to the start of its answer (documented as 50 to 150 ms)"),
  responseJitter: duration(0, 10 * SECOND)
    .default(0)
    .describe("Up to this much more, at random (ours)"),
  characterTimeout: duration(MILLISECOND, 10 * SECOND)
    .default(20 * MILLISECOND)
    .describe("Silence after which an unfinished message gets ERROR (ours)"),
  ...feedSettings,
});

const commands = {
  picture: { summary: "The traffic picture as decoded from the blocks received", args: z.object({}) },
  busy: {
    summary: "Makes the site unable to accept data, so that it answers WRITE with REJECT",
    args: z.object({ for: duration().describe("How long") }),
  },
  feed: {
    summary:
      "Fixes values of the HW 316, the TDS or the Adage's echo, from the next input block until they are released",
    args: fedValues,
  },
  release: {
    summary: "Ends what feed has fixed",
    args: z.object({ source: choice(SOURCE_NAMES).optional().describe("Without it, all three") }),
  },
};

function receiveMessages(
  port: Port,
  afterSilence: (action: () => void) => Timer,
  onMessage: (characters: Uint8Array) => void,
): void {
  const deframer = new Deframer();
  let silence: Timer | undefined;
  const awaitSilence = () => {
    silence = afterSilence(() => (port.receiving ? awaitSilence() : deframer.flush().forEach(onMessage)));
  };
  port.onReceive = ({ bytes }) => {
    silence?.cancel();
    deframer.push(bytes).forEach(onMessage);
    if (deframer.midMessage) awaitSilence();
  };
}

export const wallops = defineNode({
  summary: "The Honeywell 716 at Wallops Flight Center",
  settings,
  commands: { ...commands, console: consoleCommand },
  machines: [stationMachine],
  console: { title: "Honeywell 716", command: "console", hint: "help" },
  boot(env) {
    const { responseTime, responseJitter, characterTimeout } = env.settings;
    const port = env.port("line");
    const facility = new Facility(env);
    const line = port.medium;
    let busyUntilNs: Ns = 0;

    const station = env.start(stationMachine, {
      dialect: env.settings,
      answer(message) {
        const delayNs = responseTime + Math.floor(responseJitter * env.random.float());
        port.send(emit(message, env.settings), { delayNs });
      },
      canAccept: () => env.now() >= busyUntilNs,
      accept(data) {
        if (data.length === 0) return;
        const block = unpackOutput(data);
        env.note("block-delivered", { line, content: fingerprint(data), sweep: block?.sweep, block: block?.block });
        if (block) facility.receive(block);
        else env.print(`${decodeLine(data, env.settings)}\n`);
      },
      hasInput: () => facility.hasSample(),
      takeInput() {
        const data = packInput(facility.takeSample());
        env.note("input-offered", { line, content: fingerprint(data) });
        return data;
      },
      note: (what, details) => env.note(what, { line, ...details }),
    });
    receiveMessages(
      port,
      (action) => env.after(characterTimeout, action),
      (characters) => station.send(classify(parse(characters, env.settings))),
    );

    const settle = (kept: boolean | undefined, reply: Reply) =>
      kept ? reply.ok() : reply.fail("the disk is failing, so nothing was changed");
    const handlers: CommandHandlers<typeof commands> = {
      picture: (_, reply) => reply.ok(facility.picture),
      busy(args, reply) {
        busyUntilNs = env.now() + args.for;
        env.note("busy", { line, forNs: args.for });
        reply.ok();
      },
      feed(values, reply) {
        if (Object.keys(values).length === 0) reply.fail("name a value to feed, as in altitude=3000");
        else settle(facility.fed?.feed(values), reply);
      },
      release: ({ source }, reply) => settle(facility.fed?.release(source ? [source] : SOURCE_NAMES), reply),
    };
    return {
      commands: { ...handlers, console: commandConsole(env, commands, handlers, renderResult) },
      view: () => facility.picture,
    };
  },
});

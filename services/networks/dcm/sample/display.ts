/**
 * Node 3 of the sample application (section 3.2.2.3). Its task echoes the characters that it is sent,
 * and says so when the master stops polling it. A line may take several orders: the command byte is
 * the column at which an order's characters go, with a bit that marks the last.
 */
import * as z from "zod";
import { type Calls, EVENT, type System, WAIT_FOREVER } from "../../../../shared/bitbus/executive/task.ts";
import { IO_BASE, type IoDevice } from "../../../../shared/bitbus/hardware/memory.ts";
import { slaveMachine } from "../../../../shared/bitbus/link/slave-machine.ts";
import { replyTo, STATUS } from "../../../../shared/bitbus/message.ts";
import { toUtf8 } from "../../../../shared/kernel/bytes.ts";
import { defineNode } from "../../../../shared/kernel/node.ts";
import { keepsCode, monitorCommands, terminal, withConsole } from "../board.ts";
import { ircbCommands } from "../ircb.ts";
import { bootSlave, type SlaveEnv, slaveSettingsAt } from "../slave.ts";

export const DISPLAY_TASK = 1;
export const COLUMNS = 32;
export const LAST_PIECE = 0x80;

/** The character cells lie in the I/O page's user-defined range. */
const FIRST_CELL = 0x40;
const SPACE = 0x20;
const NAP_TICKS = 250;
const NAPS_OF_SILENCE = 4;

class Cells implements IoDevice {
  readonly #cells = new Uint8Array(COLUMNS).fill(SPACE);

  get text(): string {
    return String.fromCharCode(...this.#cells).trimEnd();
  }

  read(offset: number): number | undefined {
    return this.#cells[offset - FIRST_CELL];
  }

  write(offset: number, byte: number): void {
    this.#cells[offset - FIRST_CELL] = byte >= SPACE && byte < 0x7f ? byte : "?".charCodeAt(0);
  }
}

function* echo(system: System, cells: Cells): Calls {
  const show = (characters: Uint8Array) => {
    const before = cells.text;
    for (let column = 0; column < COLUMNS; column++) {
      system.memory.writeExternal(IO_BASE + FIRST_CELL + column, characters[column] ?? SPACE);
    }
    if (cells.text !== before) system.note("display-shows", { text: cells.text });
  };
  const line = new Uint8Array(COLUMNS).fill(SPACE);
  for (let naps = 0; ; ) {
    const { message } = yield* system.wait(EVENT.message, naps < NAPS_OF_SILENCE ? NAP_TICKS : WAIT_FOREVER);
    naps = message ? 0 : naps + 1;
    system.leds.red = naps === NAPS_OF_SILENCE;
    if (system.leds.red) show(toUtf8("NOT POLLED"));
    if (!message) continue;
    const column = Math.min(message.command & ~LAST_PIECE, COLUMNS);
    line.fill(SPACE, column).set(message.data.subarray(0, COLUMNS - column), column);
    if (message.command & LAST_PIECE) show(line);
    yield* system.sendMessage(replyTo(message, STATUS.E_OK, []));
  }
}

const commands = { read: { summary: "What the display shows", args: z.object({}) }, ...ircbCommands };

export const display = defineNode({
  summary: "Node 3 of the sample application: an iRCB 44/10 with a 32-character display and a task to drive it",
  settings: slaveSettingsAt(3),
  commands: { ...commands, ...monitorCommands },
  machines: [slaveMachine],
  console: terminal("Display"),
  usesDisk: keepsCode,
  boot(env: SlaveEnv) {
    const cells = new Cells();
    const tasks = [{ name: "echo", priority: 2, functionId: 0x81, run: (system: System) => echo(system, cells) }];
    const { handlers, view } = bootSlave(env, { devices: [cells], tasks });
    return {
      commands: withConsole(env, commands, { ...handlers, read: (_, reply) => reply.ok({ text: cells.text }) }),
      view: () => ({ text: cells.text, ...view() }),
    };
  },
});

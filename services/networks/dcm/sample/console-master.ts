import * as z from "zod";
import { PORT } from "../../../../shared/bitbus/hardware/parallel-ports.ts";
import { masterMachine } from "../../../../shared/bitbus/link/master-channel.ts";
import {
  DEFAULT_MESSAGE_LENGTH,
  HEADER_BYTES,
  type Message,
  newOrder,
  RAC,
  STATUS,
} from "../../../../shared/bitbus/message.ts";
import { type FirmwareOptions, slaveAddress } from "../../../../shared/bitbus/settings.ts";
import { duration, flag, text } from "../../../../shared/fields/fields.ts";
import { toUtf8 } from "../../../../shared/kernel/bytes.ts";
import { defineNode, type NodeEnv } from "../../../../shared/kernel/node.ts";
import { MILLISECOND, type Ns, SECOND } from "../../../../shared/kernel/time.ts";
import { type BoardHandlers, keepsCode, masterSettings, monitorCommands, terminal, withConsole } from "../board.ts";
import { bootMaster, masterCommands } from "../master.ts";
import type { OrderDesk } from "../order-desk.ts";
import { COLUMNS, DISPLAY_TASK, LAST_PIECE } from "./display.ts";
import { pollingMachine, type Round } from "./polling.ts";
import { byteToSpeed, speedField, speedToByte, TOP_SPEED } from "./speed.ts";

const settings = masterSettings.extend({
  joystick: slaveAddress.default(2).describe("The joystick's address"),
  display: slaveAddress.default(3).describe("The display's address"),
  motor: slaveAddress.default(4).describe("The motor's address"),
  period: duration(MILLISECOND, 10 * SECOND)
    .default(200 * MILLISECOND)
    .describe("The pause between rounds of the nodes (ours)"),
  started: flag().default(true).describe("Poll from power-on, without waiting for Start"),
});

type Settings = z.output<typeof settings>;

const menu = {
  start: { summary: "1) Begins polling the nodes", args: z.object({}) },
  stop: { summary: "2) Halts all polling", args: z.object({}) },
  speed: {
    summary: "3) Directs the motor from the joystick or, given a value, from the console",
    args: z.object({ value: speedField.optional().describe("Steps a second; below zero is reverse") }),
  },
  display: {
    summary: "4) Shows the motor's speed and direction or, given text, that text",
    args: z.object({ text: text(COLUMNS).optional().describe("ASCII characters") }),
  },
};

const commands = { ...menu, ...masterCommands };
const MENU_TEXT = "1) Start\n2) Stop\n3) Speed [value]\n4) Display [text]\n";
const PIECE = DEFAULT_MESSAGE_LENGTH - HEADER_BYTES;
const BAR_LENGTH = 8;

/** The guide's "analog display" of speed and direction. */
function gauge(speed: number): string {
  const bar = (speed < 0 ? "<" : ">").repeat(Math.ceil((BAR_LENGTH * Math.abs(speed)) / TOP_SPEED));
  return `${String(speed).padStart(4)} ${bar}`;
}

class SampleRound implements Round {
  readonly periodNs: Ns;
  readonly startsAtPowerOn: boolean;
  joystickSpeed = 0;
  consoleSpeed: number | undefined;
  consoleText: string | undefined;
  onDone?: () => void;
  readonly #settings: Settings;
  readonly #desk: OrderDesk;
  #underWay: Message | undefined;

  constructor(given: Settings, desk: OrderDesk) {
    this.periodNs = given.period;
    this.startsAtPowerOn = given.started;
    this.#settings = given;
    this.#desk = desk;
  }

  get speed(): number {
    return this.consoleSpeed ?? this.joystickSpeed;
  }

  followsJoystick(): boolean {
    return this.consoleSpeed === undefined;
  }

  /** A reading that fails leaves the last one in force. */
  readJoystick(): void {
    this.#send(newOrder({ node: this.#settings.joystick, command: RAC.EXT_IO_READ, data: [PORT.B, 0] }), (reply) => {
      if (reply) this.joystickSpeed = byteToSpeed(reply.data[1] ?? 0);
      this.onDone?.();
    });
  }

  setMotor(): void {
    const data = [PORT.A, speedToByte(this.speed)];
    this.#send(newOrder({ node: this.#settings.motor, command: RAC.EXT_IO_WRITE, data }), () => this.onDone?.());
  }

  writeDisplay(line = toUtf8(this.consoleText ?? gauge(this.speed)), column = 0): void {
    const isLast = column + PIECE >= line.length;
    const order = newOrder({
      node: this.#settings.display,
      destinationTask: DISPLAY_TASK,
      command: column | (isLast ? LAST_PIECE : 0),
      data: line.subarray(column, column + PIECE),
    });
    this.#send(order, (reply) => (reply && !isLast ? this.writeDisplay(line, column + PIECE) : this.onDone?.()));
  }

  abandon(): void {
    this.#underWay = undefined;
  }

  /** `next` gets the reply only if the order succeeded. */
  #send(order: Message, next: (reply?: Message) => void): void {
    this.#underWay = order;
    const queued = this.#desk.submit(order, (reply) => {
      if (this.#underWay === order) next(reply?.command === STATUS.E_OK ? reply : undefined);
    });
    if (!queued) next();
  }
}

/** Lets a menu item be chosen by its number, and lets text for the display go unquoted. */
function spellOut(line: string): string {
  const named = line.trim().replace(/^[1-4](?=\s|$)/, (digit) => Object.keys(menu)[Number(digit) - 1] ?? digit);
  return named.replace(/^display\s+(?!text=)([^"]+)$/i, 'display "text=$1"');
}

export const consoleMaster = defineNode({
  summary: "Node 1 of the sample application: a System 86/330 with an iSBX 344, its menu and its polling",
  settings,
  commands: { ...commands, ...monitorCommands },
  machines: [masterMachine, pollingMachine],
  console: { ...terminal("System 86/330"), hint: "1, 2, 3 [value], 4 [text], or help" },
  usesDisk: keepsCode,
  boot(env: NodeEnv<Settings, FirmwareOptions>) {
    const master = bootMaster(env);
    const round = new SampleRound(env.settings, master.desk);
    const polling = env.start(pollingMachine, round);
    round.onDone = () => polling.send({ type: "done" });
    env.print(MENU_TEXT);

    const handlers: BoardHandlers<typeof commands> = {
      ...master.handlers,
      start(_, reply) {
        polling.send({ type: "Start" });
        reply.ok();
      },
      stop(_, reply) {
        polling.send({ type: "Stop" });
        reply.ok();
      },
      speed({ value }, reply) {
        round.consoleSpeed = value;
        reply.ok();
      },
      display(args, reply) {
        if (/[^ -~]/.test(args.text ?? "")) return reply.fail("the display has printable ASCII characters only");
        round.consoleText = args.text;
        reply.ok();
      },
    };
    return {
      commands: withConsole(env, commands, handlers, spellOut),
      view: () => ({
        polling: polling.getSnapshot().matches("polling"),
        source: round.followsJoystick() ? "joystick" : "console",
        speed: round.speed,
        ...master.view(),
      }),
    };
  },
});

/** The node type `avr`. */
import { checkedBy } from "../../fields/parse.ts";
import { FieldProblem, within } from "../../fields/problem.ts";
import { defineNode } from "../../kernel/node.ts";
import { answerDump } from "../../scenario/dump-command.ts";
import { CHIPS } from "../chip/models.ts";
import { RESET_FLAG } from "../chip/watchdog.ts";
import { Board } from "./board.ts";
import { EEPROM_FILE } from "./eeprom-file.ts";
import { describePin, findPin } from "./pin-names.ts";
import { boardCommands, boardFields } from "./settings.ts";
import { readPin, viewOf } from "./view.ts";
import { checkSettings, eepromOf, inputPin, wiringOf } from "./wiring.ts";

const boardSettings = checkedBy(boardFields, checkSettings);

/** `port` is the name of the port that its transceiver is on. */
export const avrOn = (port: string) =>
  defineNode({
    summary: "An Arduino or another ATmega board with a transceiver, which runs your HEX file",
    settings: boardSettings,
    commands: boardCommands,
    console: { title: "Serial monitor", command: "type", hint: "A line for the firmware" },
    machines: [],
    firmware(settings) {
      const { chip, driverPin } = wiringOf(settings);
      const { prints, never, recovers } = settings;
      return { port, enablePin: driverPin && describePin(driverPin, chip), prints, never, recovers };
    },
    files: ({ chip, eeprom }): Record<string, Uint8Array> =>
      eeprom === undefined ? {} : { [EEPROM_FILE]: eepromOf(eeprom, CHIPS[chip]) },
    validateCommand(command, { pin }, settings) {
      const wiring = wiringOf(settings);
      if (command === "set") within(["pin"], () => inputPin(String(pin), wiring));
      if (command === "get") within(["pin"], () => findPin(String(pin), wiring.chip));
      if (command === "type" && (!wiring.terminal || wiring.terminal === wiring.bus))
        throw new FieldProblem([], "cannot be typed, since the board has no USART for a terminal alone");
    },
    boot(env) {
      const board = new Board(env, env.port(port));
      const { chip } = board.wiring;
      return {
        chip: board,
        commands: {
          set: ({ pin, to }, reply) =>
            board.command(() => {
              board.mcu.pins.drive(findPin(pin, chip), to === "open" ? undefined : to);
              reply.ok();
            }),
          get: ({ pin }, reply) => board.command(() => reply.ok(readPin(board.mcu, findPin(pin, chip)))),
          reset: (_, reply) =>
            board.command(() => {
              board.reset(RESET_FLAG.external);
              reply.ok();
            }),
          type: ({ line }, reply) =>
            board.command(() =>
              board.terminal.type(line)
                ? reply.ok()
                : reply.fail("the firmware has not enabled the terminal's receiver"),
            ),
          dump: (args, reply) => answerDump(board.look(), args, reply),
        },
        view: () => viewOf(board, env.settings.clock),
      };
    },
  });

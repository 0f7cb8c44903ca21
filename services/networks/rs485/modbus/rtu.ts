import type { BusContext } from "../bus-frame.ts";
import { defineProtocol } from "../define-protocol.ts";
import { rtuCapture } from "./capture.ts";
import { exchangeChecks } from "./checks.ts";
import { BIT_RATE, modbusOn } from "./common.ts";
import { decodeRtu } from "./decode.ts";
import type { Message, Mode } from "./exchanges.ts";
import { rtuOptions } from "./options.ts";
import { silentInterval, WEAKNESSES } from "./rtu-checks.ts";
import { parseFrame, runsTogether } from "./rtu-frame.ts";
import { rtuFraming } from "./rtu-framing.ts";
import { RtuLink, rtuMachine } from "./rtu-link.ts";
import { timingOf } from "./rtu-timing.ts";
import { slaveWarnings, tooFewDataBits } from "./warnings.ts";

const RTU: Mode = {
  check: "CRC",
  parse: parseFrame,
  head: (bytes) => bytes,
  flaw: (bytes) => decodeRtu(bytes).problems[0],
  couldPass: (bytes) => parseFrame(bytes) !== undefined,
  runsTogether,
};

const answerGapNs = ({ line }: BusContext) => timingOf(line.bitRate, line.characterNs).t35;

export const modbusRtu = defineProtocol<Message, typeof rtuOptions, ReturnType<typeof modbusOn>["nodeTypes"]>({
  ...modbusOn(RTU, { machine: rtuMachine, open: (env, address) => new RtuLink(env, address) }),
  name: "modbus-rtu",
  title: "Modbus RTU",
  summary: "A two-wire RS-485 bus for real serial programs, with a Modbus RTU master and slaves to talk to.",
  line: { bitRate: BIT_RATE, format: "8E1" },
  options: rtuOptions,
  framing: rtuFraming,
  decode: decodeRtu,
  checks: [silentInterval, ...exchangeChecks(RTU)],
  weaknesses: WEAKNESSES,
  capture: rtuCapture,
  answerGapNs,
  warnings: (context) => [...tooFewDataBits("Modbus RTU", 8, context), ...slaveWarnings(context, answerGapNs(context))],
});

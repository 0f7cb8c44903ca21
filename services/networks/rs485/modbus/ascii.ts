/** *MODBUS over Serial Line* V1.02, section 2.5.2. */
import { SECOND } from "../../../../shared/kernel/time.ts";
import { defineProtocol } from "../define-protocol.ts";
import type { ProtocolCheck } from "../protocol.ts";
import { COLON, CR, LF, leadingBytes, MAX_FRAME_CHARACTERS, parseText, textOf } from "./ascii-frame.ts";
import { AsciiLink, asciiMachine, PAUSE_CHARACTERS } from "./ascii-link.ts";
import { asciiCapture } from "./capture.ts";
import { exchangeChecks } from "./checks.ts";
import { BIT_RATE, modbusOn } from "./common.ts";
import { decodeAscii } from "./decode.ts";
import type { Message, ModbusFrame, Mode } from "./exchanges.ts";
import { type AsciiOptions, asciiOptions } from "./options.ts";
import { slaveWarnings, tooFewDataBits } from "./warnings.ts";

const ASCII: Mode = {
  check: "LRC",
  parse: (bytes) => parseText(textOf(bytes)),
  head: leadingBytes,
  flaw: (bytes) => decodeAscii(bytes).problems[0],
  couldPass: (bytes) =>
    parseText(textOf(bytes.subarray(Math.max(0, bytes.lastIndexOf(COLON)))).toUpperCase()) !== undefined,
};

const isUnfinished = ({ bytes }: ModbusFrame) => bytes[0] === COLON && bytes.at(-1) !== LF;

const characterGap: ProtocolCheck<Message, AsciiOptions> = {
  name: "character-gap",
  summary: "A frame has no silence of over a second, or the characterTimeout, within it",
  judges: "a frame",
  start({ options, report, judged }) {
    let last: ModbusFrame | undefined;
    return {
      frame(frame) {
        const { from, bytes, previous, changed, leewayNs } = frame;
        const begun = last;
        last = frame;
        if (changed || leewayNs === Infinity) return;
        judged();
        const resumes = begun?.from === from && isUnfinished(begun) && !begun.changed && bytes[0] !== COLON;
        if (!resumes || !previous || previous.silenceNs - leewayNs <= options.characterTimeout) return;
        const [gap, limit] = [previous.silenceNs, options.characterTimeout].map((ns) => (ns / SECOND).toFixed(3));
        report(`${from} was silent for ${gap} s within a frame; receivers give it up after ${limit} s`);
      },
    };
  },
};

export const modbusAscii = defineProtocol<Message, typeof asciiOptions>({
  ...modbusOn(ASCII, {
    machine: asciiMachine,
    open: (env, address) => new AsciiLink(env, (env.options as AsciiOptions).characterTimeout, address),
  }),
  name: "modbus-ascii",
  title: "Modbus ASCII",
  summary: "A two-wire RS-485 bus for real serial programs, with a Modbus ASCII master and slaves to talk to.",
  line: { bitRate: BIT_RATE, format: "7E1" },
  options: asciiOptions,
  framing: ({ options }) => ({
    startsWith: COLON,
    endsWith: [CR, LF],
    silenceNs: options.characterTimeout,
    maxBytes: MAX_FRAME_CHARACTERS,
  }),
  decode: decodeAscii,
  checks: [characterGap, ...exchangeChecks(ASCII)],
  capture: asciiCapture,
  warnings: (context) => [
    ...tooFewDataBits("Modbus ASCII", 7, context),
    ...slaveWarnings(context, PAUSE_CHARACTERS * context.line.characterNs),
  ],
});

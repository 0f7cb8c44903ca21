import type { DecodedField, DecodedFrame } from "../../../shared/network/definition.ts";
import { type ControllerMessage, unpackInput, unpackOutput } from "./blocks.ts";
import { controlOf, SOH } from "./characters.ts";
import { Deframer } from "./deframer.ts";
import { type Dialect, STANDARD_DIALECT } from "./dialect.ts";
import { type Flaw, type Message, parse } from "./message.ts";
import { describeSources, SOURCES } from "./sources.ts";
import { BCD_ESCAPE, decodeLine } from "./text.ts";
import { describeInstruction, describeTrack, shownInput } from "./units.ts";

const PROBLEMS: Readonly<Record<Flaw, string>> = {
  site: "the site address is missing or has bad parity",
  "character parity": "a control character has bad parity",
  "data parity": "a data character has bad parity",
  "message parity": "the message parity is wrong",
  "control code": "the control code is illegal",
  "station address": "the station address is illegal",
  sequence: "the control characters are out of sequence",
  "no end of text": "there is no end of text",
};

const octal = (character: number) => (character & 0x7f).toString(8).padStart(3, "0");

const describeMessage = (message: ControllerMessage) => `aircraft ${message.aircraft} ${describeInstruction(message)}`;

function describeData({ control, data }: Pick<Message, "control" | "data">, dialect: Dialect): string {
  const output = control === "WRITE" ? unpackOutput(data) : undefined;
  const input = control === "READ" ? unpackInput(data) : undefined;
  if (output?.block === 1) {
    return `block 1 of sweep ${output.sweep}: ${output.messages.map(describeMessage).join(", ") || "no messages"}`;
  }
  if (output) return `block ${output.block} of sweep ${output.sweep}: ${output.targets.length} aircraft`;
  if (!input) return JSON.stringify(decodeLine(data, dialect));
  const failures = input.failed.map((source) => `, ${SOURCES[source].title} failed`);
  return `737 at ${describeTrack(input.track)}${failures.join("")}`;
}

/** An input block in full, which is too long for a summary. */
function describeInput(data: Uint8Array): string | undefined {
  const input = unpackInput(data);
  return (
    input &&
    describeSources(shownInput(input))
      .map((row) => row.join(": "))
      .join("; ")
  );
}

export function decode(bytes: Uint8Array): DecodedFrame {
  const start = bytes.indexOf(SOH);
  if (start < 0) return { summary: "no message", fields: [], problems: ["there is no start of header"] };
  const deframer = new Deframer();
  const [characters = bytes] = [...deframer.push(bytes.subarray(start)), ...deframer.flush()];
  // Site and escape codes differ between installations, so take them as they come.
  const [site, escapeCode] = [(characters[1] ?? 0) & 0x7f, (characters.at(-4) ?? 0) & 0x7f];
  const characterSet = escapeCode === BCD_ESCAPE ? "bcd" : "ascii";
  const dialect: Dialect = { ...STANDARD_DIALECT, site, escape: escapeCode, characterSet };
  const { flaw, message } = parse(characters, dialect);
  // Some terminals send no message parity, and their text is still worth showing.
  const { control, station, data } = flaw
    ? parse(characters, { ...dialect, messageParity: "ignored" }).message
    : message;

  const fields: DecodedField[] =
    start > 0 ? [{ name: "sync", offset: 0, length: start, value: `${start} characters` }] : [];
  const add = (name: string, at: number, describe: (character: number) => string = octal, length = 1) => {
    const character = characters[at];
    if (character !== undefined && length > 0)
      fields.push({ name, offset: start + at, length, value: describe(character) });
  };
  add("start of header", 0);
  add("site address", 1);
  add("station address", 2);
  add("control code", 3, (code) => controlOf(code & 0x7f) ?? octal(code));
  const contents = control && data?.length ? describeData({ control, data }, dialect) : undefined;
  if (flaw !== "no end of text" && flaw !== "site" && characters.length >= 6) {
    const input = control === "READ" && data ? describeInput(data) : undefined;
    add("data", 4, () => input ?? contents ?? "unreadable", characters.length - 8);
    if (characters.length >= 8) add("escape and end of data", characters.length - 4, octal, 2);
    add("end of text", characters.length - 2);
    add("message parity", characters.length - 1);
  }
  const extra = bytes.length - start - characters.length;
  return {
    summary: `${control ?? "unknown"}${station === undefined ? "" : ` ${octal(station)}`}${contents ? `, ${contents}` : ""}`,
    fields,
    problems: [
      ...(flaw ? [PROBLEMS[flaw]] : []),
      ...(extra > 0 ? [`${extra} more characters follow the message`] : []),
    ],
  };
}

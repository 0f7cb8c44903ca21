/** What a controller and the SM-1300 agree on above the link level (section 5 and appendices 4 and 5). */
import { concatBytes } from "../../../shared/kernel/bytes.ts";
import { type FrameFunction, type FrameType, type Message, nameOf, wordAt, wordBytes } from "./link/frame.ts";

const FILE_FUNCTIONS = ["RDF", "LOAD", "WRF", "WRS", "WRA"] as const;

export type FileFunction = (typeof FILE_FUNCTIONS)[number];

export const isFileFunction = (code: unknown): code is FileFunction => FILE_FUNCTIONS.some((known) => known === code);

/** Whether the operation ends with a tape from the SM-1300. */
export const isRead = (code: unknown) => code === "RDF" || code === "LOAD";

/** A message as an operation's machine sees it. The five functions that open a file count as one, FILE. */
export interface MessageEvent {
  readonly type: `${FrameType}+${Exclude<FrameFunction, FileFunction> | "FILE"}`;
  readonly message: Message;
}

export function eventOf(message: Message): MessageEvent {
  return { type: `${message.type}+${isFileFunction(message.function) ? "FILE" : message.function}`, message };
}

/** Why an event that a machine has no use for ends its operation. */
export function violationBy(event: { readonly type: string; readonly message?: Message }): string {
  return `${event.message ? nameOf(event.message) : event.type} IS OUT OF PLACE`;
}

export const SPECTRUM_TYPES: ReadonlyMap<number, string> = new Map([
  [10, "sample"],
  [11, "sample background"],
  [20, "normalisation"],
  [21, "normalisation background"],
  [110, "control sample"],
  [111, "control sample background"],
  [120, "control normalisation"],
  [121, "control normalisation background"],
]);

export const LAST_MEASUREMENT = 9999;

/** WASPEC's three parameters, from which the SM-1300 makes a file name. */
export interface SpectrumLabel {
  readonly buffer: number;
  readonly spectrumType: number;
  readonly measurement: number;
}

export function packLabel({ buffer, spectrumType, measurement }: SpectrumLabel): Uint8Array {
  return concatBytes([buffer, spectrumType], wordBytes(measurement));
}

export function unpackLabel(data: Uint8Array): SpectrumLabel | undefined {
  const [buffer = 0, spectrumType = 0] = data;
  return data.length === 4 ? { buffer, spectrumType, measurement: wordAt(data, 2) } : undefined;
}

/** CTRL/U, which goes ahead of each remote line to clear whatever noise has typed. */
export const ERASE_LINE = 0x15;
export const CARRIAGE_RETURN = 0x0d;

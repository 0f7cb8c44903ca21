/** What the transport layer carries (section 4.3), and its two packets: the TP and the LLP. */
import { hex } from "../../../../shared/kernel/bytes.ts";
import { fingerprint } from "../../../../shared/kernel/fingerprint.ts";
import { EOF, readHex } from "./characters.ts";
import { emitTask, parseTask, TASKS, type Task, taskNamed } from "./task.ts";

export const MAX_TYPED_BYTES = 700;
export const MAX_DATA_BYTES = 8192;

/** The data and the longest NTCP. */
export const MAX_BODY_BYTES = MAX_DATA_BYTES + 16;

export interface Body {
  readonly task?: Task;
  readonly data: string;
}

export interface Message extends Body {
  readonly destination: number;
  readonly source: number;
}

/** The NTCP and the data. Plain mail has empty braces. */
export function emitBody({ task, data }: Body): string {
  return `{${task ? emitTask(task) : ""}}${data}`;
}

export function parseBody(text: string): Body | undefined {
  const close = text.indexOf("}");
  if (text[0] !== "{" || close < 0) return undefined;
  const task = parseTask(text.slice(1, close));
  return task || close === 1 ? { task, data: text.slice(close + 1) } : undefined;
}

/** The TP, from a PC to its NIU. */
export function emitTransportPacket(message: Message): string {
  return `[${hex(message.destination)}${hex(message.source)}${emitBody(message)}${EOF}]`;
}

export function parseTransportPacket(text: string): Message | undefined {
  const destination = readHex(text.slice(1, 3));
  const source = readHex(text.slice(3, 5));
  const body = text[0] === "[" && text.endsWith(`${EOF}]`) ? parseBody(text.slice(5, -2)) : undefined;
  return body && destination !== undefined && source !== undefined ? { destination, source, ...body } : undefined;
}

/** The LLP: a TP without its destination, which is what a mailbox holds. */
export function emitLinkPacket(message: Message): string {
  return `[${hex(message.source)}${emitBody(message)}${EOF}]`;
}

const FORWARDING_TASKS: readonly number[] = [TASKS["to-pc"], TASKS["to-printer"], TASKS["to-serial"]];

/** Anything but a bare task goes into the mailbox. */
export function isMail({ task, data }: Body): boolean {
  return !task || data.length > 0 || (FORWARDING_TASKS.includes(task.number) && task.parameters.length === 0);
}

/** What a remote task had to say, as it is mailed back for the screen of the task's sender (ours). */
export function answerTo(taskNumber: number, said: string): Body {
  return { task: taskNamed("to-pc"), data: `task ${hex(taskNumber)}: ${said}` };
}

/** The number of the task that a text answers, if it is such an answer. */
export const taskAnsweredBy = (text: string) => readHex(/^task (..): /.exec(text)?.[1] ?? "");

export function isAnswer({ task, data }: Body): boolean {
  return !!task && emitTask(task) === emitTask(taskNamed("to-pc")) && taskAnsweredBy(data) !== undefined;
}

/** Names a message in notes, so that a check can follow it from PC to mailbox. */
export function contentOf(message: Message): string {
  return fingerprint(emitTransportPacket(message));
}

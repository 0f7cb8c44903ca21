/** The command servicing task. It takes one segment at a time from the command mailbox, and answers if asked to. */
import { concatBytes, fromUtf8, toUtf8 } from "../../../../shared/kernel/bytes.ts";
import { fingerprint } from "../../../../shared/kernel/fingerprint.ts";
import {
  ANSWER,
  COMMAND,
  checksumOf,
  FIRST_USER_CODE,
  isRecordName,
  NEW_RECORDS,
  RECORDS_PER_LIST,
  STATUS_BYTES,
  type Status,
  segmentOf,
  specificationFile,
  textOf,
  UPLOADED_RECORDS,
  writeFields,
} from "../application.ts";
import { type Handlers, serve } from "../handlers.ts";
import { type Job, Refusal, until } from "../job.ts";
import type { Bench, BenchParts } from "./bench.ts";
import type { Envelope } from "./functions.ts";

export interface StationParts extends BenchParts {
  readonly bench: Bench;
}

const NEWLINE = 0x0a;

const recordsIn = ({ bubble }: StationParts, folder: string) => bubble.names(folder).filter(isRecordName);

export function statusOf(parts: StationParts): Status {
  return {
    ...parts.bench.reading,
    newRecords: recordsIn(parts, NEW_RECORDS).length,
    uploadedRecords: recordsIn(parts, UPLOADED_RECORDS).length,
    bubbleFreeBytes: parts.bubble.freeBytes,
    ...parts.nucleus.counts,
  };
}

/** The body names a folder, and the last record of the page before. */
function listRecords(parts: StationParts, body: string): string {
  const [folder = "", after = ""] = body.split(" ");
  return recordsIn(parts, folder)
    .filter((name) => name > after)
    .slice(0, RECORDS_PER_LIST)
    .map((name) => `${name} ${parts.bubble.size(folder + name)}\n`)
    .join("");
}

/** Looks in both folders, since another job may have marked the record as uploaded meanwhile. */
function* readRecord({ bubble }: StationParts, name: string): Job<Uint8Array> {
  const folder = bubble.size(UPLOADED_RECORDS + name) === undefined ? NEW_RECORDS : UPLOADED_RECORDS;
  const record = yield* bubble.read(folder + name);
  return concatBytes(toUtf8(checksumOf(record)), record);
}

function markUploaded({ bubble, env }: StationParts, body: string): Job {
  const [name = "", checksum] = body.split(" ");
  return bubble.changeDirectory((disk) => {
    const record = disk.read(NEW_RECORDS + name);
    if (!record || checksumOf(record) !== checksum) return;
    disk.write(UPLOADED_RECORDS + name, record);
    disk.remove(NEW_RECORDS + name);
    env.note("record-marked", { name });
  });
}

function purge(parts: StationParts): Job<string> {
  return parts.bubble.changeDirectory((disk) => {
    const names = recordsIn(parts, UPLOADED_RECORDS);
    for (const name of names) {
      parts.env.note("record-purged", { name, content: fingerprint(disk.read(UPLOADED_RECORDS + name) ?? "") });
      disk.remove(UPLOADED_RECORDS + name);
    }
    return String(names.length);
  });
}

function* storeSpecification({ bubble }: StationParts, body: Uint8Array): Job {
  const nameEnd = body.indexOf(NEWLINE);
  if (nameEnd < 1) throw new Refusal("the specification has no name");
  yield* bubble.write(specificationFile(fromUtf8(body.subarray(0, nameEnd))), body.subarray(nameEnd + 1));
}

const stockHandlers = (parts: StationParts): Handlers => ({
  [COMMAND.status]: () => writeFields(statusOf(parts)).padEnd(STATUS_BYTES - 1),
  [COMMAND.start]: ({ text }) => parts.bench.start(text),
  [COMMAND.stop]: () => parts.bench.end("stopped"),
  [COMMAND.abort]: () => parts.bench.end("aborted"),
  [COMMAND.storeSpecification]: ({ data }) => storeSpecification(parts, data),
  [COMMAND.listRecords]: ({ text }) => listRecords(parts, text),
  [COMMAND.readRecord]: ({ text }) => readRecord(parts, text),
  [COMMAND.markUploaded]: ({ text }) => markUploaded(parts, text),
  [COMMAND.purge]: () => purge(parts),
});

/** `own` are the handlers of a user's software. */
export function* commandTask(parts: StationParts, own: Handlers = {}): Job {
  const { env, functions, nucleus, task } = parts;
  const handlers = { ...stockHandlers(parts), ...own };
  for (;;) {
    const { segment, mailbox } = yield* until<Envelope>((take) => functions.commands.receive(take));
    const { bytes } = segment;
    const [code = COMMAND.loopback] = bytes;
    const answer =
      code === COMMAND.loopback
        ? bytes.slice()
        : yield* serve(handlers, task.stationNumber ?? 0, bytes, "it has no command");
    let reply = mailbox && nucleus.createSegment(answer);
    nucleus.delete(segment);
    if (typeof reply === "number") reply = nucleus.createSegment(segmentOf(ANSWER.refused, "no memory for the reply"));
    if (typeof reply === "object") nucleus.deliver(mailbox, reply);
    const isUnheard = !mailbox && code >= FIRST_USER_CODE && answer[0] === ANSWER.refused;
    env.note("command-served", { code: bytes[0], refused: isUnheard ? textOf(answer) : undefined });
  }
}

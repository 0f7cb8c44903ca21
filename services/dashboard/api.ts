/** The routes through which `do`, `status`, `save` and the rest reach a lab. */
import { Readable } from "node:stream";
import { type Context, Hono } from "hono";
import { bodyLimit } from "hono/body-limit";
import { asJson } from "../../shared/broker/json.ts";
import { LIMITS } from "../../shared/fields/limits.ts";
import { InputError } from "../../shared/kernel/errors.ts";
import { type Json, parseJson } from "../../shared/kernel/json.ts";
import { asReply, controlRequest } from "../../shared/lab/control.ts";
import type { Lab, LabMessage } from "../../shared/lab/lab.ts";
import { asCommit, headOf, type Snapshot } from "../../shared/lab/snapshot.ts";

const CHUNK_CHARACTERS = 64 * 1024;

/** A watcher this far behind is cut off, so that it slows nothing and knows that it missed something. */
const MAX_BACKLOG_BYTES = 16 * 1024 * 1024;

export async function answer(context: Context, work: () => Promise<Json>): Promise<Response> {
  const reply = await asReply(work());
  const status = "value" in reply ? 200 : reply.badInput ? 400 : reply.bug ? 500 : 503;
  return context.body(JSON.stringify(reply), status, { "content-type": "application/json" });
}

function messages(lab: Lab): ReadableStream<Uint8Array> {
  const stop = new AbortController();
  const relay = (controller: ReadableStreamDefaultController<Uint8Array>) => (message: LabMessage) => {
    if (stop.signal.aborted) return;
    controller.enqueue(Buffer.from(`${JSON.stringify(message)}\n`));
    if ((controller.desiredSize ?? 0) > 0) return;
    stop.abort();
    controller.close();
  };
  return new ReadableStream<Uint8Array>(
    { start: (controller) => void lab.watch(relay(controller), stop.signal), cancel: () => stop.abort() },
    { highWaterMark: MAX_BACKLOG_BYTES, size: (line) => line?.length ?? 0 },
  );
}

function* linesOf(snapshot: Snapshot): Generator<Uint8Array> {
  let text = `${JSON.stringify({ value: headOf(snapshot) })}\n`;
  for (const entry of snapshot.journal) {
    text += `${JSON.stringify(entry)}\n`;
    if (text.length < CHUNK_CHARACTERS) continue;
    yield Buffer.from(text);
    text = "";
  }
  yield Buffer.from(text);
}

/** With `?lines`, the journal follows the rest an entry a line, so that neither side holds all of it. */
async function answerSnapshot(context: Context, taking: Promise<Snapshot>): Promise<Response> {
  const snapshot = await taking.catch(() => undefined);
  if (!snapshot || context.req.query("lines") === undefined) {
    return answer(context, async () => asJson(asCommit(await taking)));
  }
  const body = Readable.toWeb(Readable.from(linesOf(snapshot), { objectMode: false })) as ReadableStream<Uint8Array>;
  return context.body(body, 200, { "content-type": "application/x-ndjson" });
}

export function labApi(lab: Lab): Hono {
  return new Hono()
    .get("/networks", (context) => answer(context, () => lab.statuses()))
    .get("/networks/:network/snapshot", (context) =>
      answerSnapshot(context, lab.snapshot(context.req.param("network"))),
    )
    .post("/networks/:network/control", bodyLimit({ maxSize: LIMITS.fileBytes }), (context) =>
      answer(context, async () => {
        const request = controlRequest.safeParse(parseJson(await context.req.text())).data;
        if (!request) throw new InputError("this is not a control request");
        return lab.request(context.req.param("network"), request);
      }),
    )
    .get("/messages", (context) => context.body(messages(lab), 200, { "content-type": "application/x-ndjson" }));
}

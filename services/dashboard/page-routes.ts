/** The page's own files, and the routes that only it uses. */
import { Readable } from "node:stream";
import { Hono } from "hono";
import { bodyLimit } from "hono/body-limit";
import * as z from "zod";
import { asJson } from "../../shared/broker/json.ts";
import { LIMITS } from "../../shared/fields/limits.ts";
import { InputError } from "../../shared/kernel/errors.ts";
import { parseJson } from "../../shared/kernel/json.ts";
import { type Asset, readAsset } from "../../shared/report/assets.ts";
import { decodeFrame, outlineOf } from "../../shared/report/outline.ts";
import { answer } from "./api.ts";
import type { Downloads } from "./downloads.ts";
import type { Feed } from "./feed.ts";
import type { Viewers } from "./viewers.ts";

const FILES: readonly (readonly [path: string, Asset, type: string])[] = [
  ["/", "index.html", "text/html"],
  ["/icon.svg", "icon.svg", "image/svg+xml"],
  ["/dashboard.js", "dashboard.js", "text/javascript"],
  ["/page.css", "page.css", "text/css"],
];

const whole = z.coerce.number().int().nonnegative().default(0);
const position = z.object({ run: z.string().default(""), cursor: whole, seenNs: whole, node: z.string().default("") });
const viewing = z.object({ viewer: z.string().max(256), knowsEnd: z.stringbool().default(false) });
const hex = z.string().regex(/^([\da-f]{2})*$/);
const frame = z.object({ medium: z.string(), bytes: hex, request: hex.optional() });

function read<Value>(schema: z.ZodType<Value>, given: unknown, what: string): Value {
  const { data } = schema.safeParse(given);
  if (data === undefined) throw new InputError(`this is not ${what}`);
  return data;
}

export function pageFiles(): Hono {
  const app = new Hono();
  for (const [path, asset, type] of FILES) {
    const headers = { "content-type": `${type}; charset=utf-8`, "cache-control": "no-cache" };
    app.get(path, (context) => context.body(readAsset(asset), 200, headers));
  }
  return app;
}

export function pageApi(feed: Feed, downloads: Downloads, viewers: Viewers): Hono {
  return new Hono()
    .use((context, next) => {
      const { data } = viewing.safeParse(context.req.query());
      if (data) viewers.hear(data.viewer, data.knowsEnd);
      return next();
    })
    .get("/overview", (context) => answer(context, async () => asJson(feed.briefs)))
    .get("/networks/:network/outline", (context) =>
      answer(context, async () => asJson(outlineOf(await feed.scenario(context.req.param("network"))))),
    )
    .get("/networks/:network/update", (context) =>
      answer(context, async () =>
        asJson(await feed.update(context.req.param("network"), read(position, context.req.query(), "a position"))),
      ),
    )
    .post("/networks/:network/decode", bodyLimit({ maxSize: LIMITS.fileBytes }), (context) =>
      answer(context, async () => {
        const given = read(frame, parseJson(await context.req.text()), "a frame");
        return asJson(decodeFrame(await feed.scenario(context.req.param("network")), given));
      }),
    )
    .get("/networks/:network/download/:format", (context) =>
      downloads.start(context.req.param("network"), context.req.param("format")).then(
        ({ file, body }) =>
          context.body(Readable.toWeb(body) as ReadableStream, 200, {
            "content-type": "application/octet-stream",
            "content-disposition": `attachment; filename="${file}"`,
          }),
        (error: unknown) => answer(context, () => Promise.reject(error)),
      ),
    );
}

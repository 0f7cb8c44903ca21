import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { setImmediate as yieldToEventLoop } from "node:timers/promises";
import { getRequestListener } from "@hono/node-server";
import { Hono } from "hono";
import { secureHeaders } from "hono/secure-headers";
import { messageOf, UnreachableError } from "../../shared/kernel/errors.ts";
import type { Lab } from "../../shared/lab/lab.ts";
import type { Log } from "../../shared/process/log.ts";
import { labApi } from "./api.ts";
import { Downloads } from "./downloads.ts";
import { Feed } from "./feed.ts";
import { guard, isLoopback, refusalOf } from "./guard.ts";
import { healthRoute, metricsRoute } from "./monitoring.ts";
import { pageApi, pageFiles } from "./page-routes.ts";
import { Viewers } from "./viewers.ts";

/** The page loads nothing but its own files, and no other page may frame it. */
const HEADERS = {
  contentSecurityPolicy: { defaultSrc: ["'self'"], baseUri: ["'none'"], frameAncestors: ["'none'"] },
  // Any stricter, and a browser may send the page's own requests with a null Origin.
  referrerPolicy: "same-origin",
  strictTransportSecurity: false,
};

interface DashboardOptions {
  readonly host: string;
  readonly port: number;
  /** Off loopback, one is made up unless this gives it, or `publishedOnLoopback` says that none is needed. */
  readonly token?: string;
  /** In a container whose port is published on the host's loopback only: that port. */
  readonly publishedOnLoopback?: number;
  /** Users' modules that may be loaded for the scenarios that name one. */
  readonly modules: readonly string[];
  readonly log: Log;
}

export interface Dashboard {
  /** The address to open, with the token if it was made up here. */
  readonly url: string;
  /** For when every run has ended: gives the pages that are open a few seconds to learn so. */
  untilPagesKnow(stop: AbortSignal): Promise<void>;
  close(): Promise<void>;
}

export async function serveDashboard(lab: Lab, options: DashboardOptions): Promise<Dashboard> {
  const { host, port, publishedOnLoopback, modules, log } = options;
  const needsToken = !isLoopback(host) && publishedOnLoopback === undefined;
  const madeUp = needsToken && !options.token ? randomBytes(18).toString("base64url") : undefined;
  const closing = new AbortController();
  const token = options.token || madeUp;
  const health = healthRoute(lab, (context) => !refusalOf(context, token));
  const viewers = new Viewers();
  const app = new Hono()
    .use(secureHeaders(HEADERS))
    .route("/", health)
    .use(guard(token))
    .route("/", metricsRoute(lab))
    .route("/", pageFiles())
    .route("/api", labApi(lab))
    .route("/api", pageApi(new Feed(lab, modules, log, closing.signal), new Downloads(lab, modules), viewers))
    .onError((error, context) => context.text(messageOf(error), 500));
  const server = createServer(getRequestListener(app.fetch));
  await once(server.listen(port, host), "listening").catch((error: unknown) => {
    closing.abort();
    throw new UnreachableError(`cannot serve the dashboard: ${messageOf(error)}; choose another port with --port`);
  });
  const name = ["0.0.0.0", "::"].includes(host) ? "127.0.0.1" : host.replace(/^.*:.*$/, "[$&]");
  return {
    url: `http://${name}:${publishedOnLoopback ?? (server.address() as AddressInfo).port}/${madeUp ? `?token=${madeUp}` : ""}`,
    untilPagesKnow: (stop) => viewers.untilAllKnow(stop),
    async close() {
      closing.abort();
      server.close();
      // Lets the answer to a step that ended the run be written first.
      await yieldToEventLoop();
      server.closeAllConnections();
    },
  };
}

import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { getRequestListener } from "@hono/node-server";
import { Hono } from "hono";
import { messageOf, UnreachableError } from "../../shared/kernel/errors.ts";
import type { Log } from "../../shared/process/log.ts";
import type { Lab } from "../lab/lab.ts";
import { labApi } from "./api.ts";
import { guard, isLoopback } from "./guard.ts";

export interface DashboardOptions {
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
  close(): Promise<void>;
}

export async function serveDashboard(lab: Lab, options: DashboardOptions): Promise<Dashboard> {
  const { host, port, publishedOnLoopback } = options;
  const needsToken = !isLoopback(host) && publishedOnLoopback === undefined;
  const madeUp = needsToken && !options.token ? randomBytes(18).toString("base64url") : undefined;
  const app = new Hono().use(guard(options.token || madeUp)).route("/api", labApi(lab));
  const server = createServer(getRequestListener(app.fetch));
  await once(server.listen(port, host), "listening").catch((error: unknown) => {
    throw new UnreachableError(`cannot serve the dashboard: ${messageOf(error)}; choose another port with --port`);
  });
  const name = ["0.0.0.0", "::"].includes(host) ? "127.0.0.1" : host.replace(/^.*:.*$/, "[$&]");
  return {
    url: `http://${name}:${publishedOnLoopback ?? (server.address() as AddressInfo).port}/${madeUp ? `?token=${madeUp}` : ""}`,
    async close() {
      server.close();
      server.closeAllConnections();
    },
  };
}

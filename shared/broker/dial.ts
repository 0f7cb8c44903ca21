/** One connection to one server. It never reconnects, so its owner knows each address dialled and each failure. */
import { AsyncLocalStorage } from "node:async_hooks";
import { subscribe, unsubscribe } from "node:diagnostics_channel";
import { isIP, isIPv6, type Socket } from "node:net";
import { connect, type NatsConnection } from "@nats-io/transport-node";
import type { BrokerAddress, ServerAddress } from "./address.ts";
import { RefusedError } from "./errors.ts";
import { SMALLEST_PAYLOAD } from "./parts.ts";

/** The client's defaults take minutes to notice a silent server. */
const ALONE = { pingInterval: 1000, maxPingOut: 4, timeout: 4000 };

/** With other servers to go to, leave a silent one before its clients are taken for dead. */
const FAILING_OVER = { pingInterval: 350, maxPingOut: 2, timeout: 1500 };

const NEW_SOCKETS = "net.client.socket";

export interface Dialled {
  readonly connection: NatsConnection;
  /** Ends it at once, without waiting for a server that may never read again. */
  destroy(): void;
}

/**
 * Adds to `sockets` those that `open` makes. The client leaves its socket open when a server never
 * greets it, which would keep the process alive, and it offers no way to close it.
 */
async function noticingSockets<T>(sockets: Socket[], open: () => Promise<T>): Promise<T> {
  const inside = new AsyncLocalStorage<boolean>();
  const notice = (message: unknown) => inside.getStore() && sockets.push((message as { socket: Socket }).socket);
  subscribe(NEW_SOCKETS, notice);
  try {
    return await inside.run(true, open);
  } finally {
    unsubscribe(NEW_SOCKETS, notice);
    inside.disable();
  }
}

export async function dial(
  address: BrokerAddress,
  server: ServerAddress,
  name: string,
  abandon: AbortSignal,
): Promise<Dialled> {
  const { servers, login, secure, ca, shown } = address;
  const { host, port } = server;
  const sockets: Socket[] = [];
  const destroy = () => {
    for (const socket of sockets) socket.destroy();
  };
  // Without `host`, Node checks the certificate of a server that is named by its IP address against "localhost".
  const tls = { ca, host, ...(!isIP(host) && { servername: host }) };
  const options = {
    ...(servers.length > 1 ? FAILING_OVER : ALONE),
    ...login,
    servers: `${isIPv6(host) ? `[${host}]` : host}:${port}`,
    name,
    reconnect: false,
    resolve: false,
    ignoreClusterUpdates: true,
  };
  abandon.addEventListener("abort", destroy);
  try {
    const connection = await noticingSockets(sockets, () => connect({ ...options, ...(secure && { tls }) }));
    const { max_payload = 0 } = connection.info ?? {};
    if (max_payload < SMALLEST_PAYLOAD)
      throw new RefusedError(
        `the broker at ${shown} has a max_payload of ${max_payload}; raise it to ${SMALLEST_PAYLOAD}`,
      );
    return { connection, destroy };
  } catch (error) {
    destroy();
    // A server may ask for TLS unasked, and the client takes TLS options only where it is to insist on TLS.
    const wrongName = error instanceof Error && "code" in error && error.code === "ERR_TLS_CERT_ALTNAME_INVALID";
    if (wrongName && !secure) return await dial({ ...address, secure: true }, server, name, abandon);
    throw error;
  } finally {
    abandon.removeEventListener("abort", destroy);
  }
}

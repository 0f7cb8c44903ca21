/** Makes one connection to one server, with the client's own reconnecting turned off. `reconnector.ts` says why. */
import { AsyncLocalStorage } from "node:async_hooks";
import { subscribe, unsubscribe } from "node:diagnostics_channel";
import { isIP, isIPv6, type Socket } from "node:net";
import { connect, type NatsConnection } from "@nats-io/transport-node";
import type { BrokerAddress, ServerAddress } from "./address.ts";
import { RefusedError } from "./errors.ts";
import { SMALLEST_PAYLOAD } from "./parts.ts";

/** The client's defaults take minutes to notice a silent server. */
const ALONE = { pingInterval: 1000, maxPingOut: 4, timeout: 4000 };

/** Where there are other servers, leave a silent one before the wire service takes its nodes for dead. */
const FAILING_OVER = { pingInterval: 350, maxPingOut: 2, timeout: 1500 };

const NEW_SOCKETS = "net.client.socket";

export interface Dialled {
  readonly connection: NatsConnection;
  /** Closes the socket at once, without waiting for a server that may never read again. */
  destroy(): void;
}

/**
 * Adds to `sockets` those that `open` makes. When a server accepts a connection and never sends its greeting, the
 * client times out but leaves the socket open, and offers no way to close it. That would keep the process alive.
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
    // A server may demand TLS on a nats:// address. The client takes `host` only with options that insist on TLS, so
    // that needs a second try.
    const wrongName = error instanceof Error && "code" in error && error.code === "ERR_TLS_CERT_ALTNAME_INVALID";
    if (wrongName && !secure) return await dial({ ...address, secure: true }, server, name, abandon);
    throw error;
  } finally {
    abandon.removeEventListener("abort", destroy);
  }
}

import type { NodeConnectionOptions } from "@nats-io/transport-node";
import { InputError } from "../kernel/errors.ts";

export interface BrokerAddress {
  /** Without any secret, for logs and messages. */
  readonly shown: string;
  readonly options: NodeConnectionOptions;
}

function parseUrl(text: string): URL {
  const whole = text.includes("://") ? text : `nats://${text}`;
  const url = URL.canParse(whole) ? new URL(whole) : undefined;
  if (url?.hostname && ["nats:", "tls:"].includes(url.protocol)) return url;
  // The text is not repeated, since it may hold a password.
  throw new InputError("the broker's address is not valid; write it like nats://127.0.0.1:4222");
}

function decode(escaped: string): string {
  try {
    return decodeURIComponent(escaped);
  } catch {
    return escaped;
  }
}

/** One URL, or a cluster's with commas between. Credentials come from the URL or the environment. */
export function parseBrokerAddress(text: string, environment = process.env): BrokerAddress {
  const urls = text.split(",").map((part) => parseUrl(part.trim()));
  const servers = urls.map((url) => `${url.hostname}:${url.port || 4222}`);
  const login = urls.find((url) => url.username);
  const user = login ? decode(login.username) : environment.NATS_USER;
  const pass = login?.password ? decode(login.password) : environment.NATS_PASSWORD;
  const caFile = environment.NATS_CA;
  const secure = caFile !== undefined || urls.some((url) => url.protocol === "tls:");
  return {
    shown: servers.map((server) => `${secure ? "tls" : "nats"}://${server}`).join(","),
    options: {
      servers,
      ...(user && (pass ? { user, pass } : { token: user })),
      ...(secure && { tls: caFile ? { caFile } : {} }),
    },
  };
}

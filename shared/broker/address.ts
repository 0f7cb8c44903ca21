import { readFileSync } from "node:fs";
import { InputError, messageOf } from "../kernel/errors.ts";

export interface ServerAddress {
  /** A name or an IP address, without brackets. */
  readonly host: string;
  readonly port: number;
}

export interface BrokerAddress {
  /** The address without any secret, for logs and messages. */
  readonly shown: string;
  readonly servers: readonly ServerAddress[];
  readonly login: { readonly user?: string; readonly pass?: string; readonly token?: string };
  /** Whether we insist on TLS. A server may demand it even if we do not. */
  readonly secure: boolean;
  /** The certificate of the authority to trust, in place of the system's. */
  readonly ca?: string;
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

/** The text of the file that a variable names, if it names one. */
export function fileNamedBy(variable: string, environment = process.env): string | undefined {
  const file = environment[variable];
  try {
    return file ? readFileSync(file, "utf8").trim() : undefined;
  } catch (error) {
    throw new InputError(`${variable}: cannot read ${file}: ${messageOf(error)}`);
  }
}

/** One URL, or a cluster's with commas between. Credentials come from the URL or the environment. */
export function parseBrokerAddress(text: string, environment = process.env): BrokerAddress {
  const urls = text.split(",").map((part) => parseUrl(part.trim()));
  const login = urls.find((url) => url.username);
  const user = login ? decode(login.username) : environment.NATS_USER;
  const pass = login?.password
    ? decode(login.password)
    : (environment.NATS_PASSWORD ?? fileNamedBy("NATS_PASSWORD_FILE", environment));
  const secure = environment.NATS_CA !== undefined || urls.some((url) => url.protocol === "tls:");
  return {
    shown: urls.map((url) => `${secure ? "tls" : "nats"}://${url.hostname}:${url.port || 4222}`).join(","),
    servers: urls.map((url) => ({ host: url.hostname.replace(/^\[|\]$/g, ""), port: Number(url.port || 4222) })),
    login: user ? (pass ? { user, pass } : { token: user }) : {},
    secure,
    ca: fileNamedBy("NATS_CA", environment),
  };
}

/**
 * Sorts a broker's errors into those that are temporary and those that no retry can cure. The codes are from the NATS
 * server's list of JetStream errors, and the texts from the client protocol's `-ERR`.
 */
import { JetStreamApiCodes, JetStreamApiError } from "@nats-io/jetstream";
import {
  AuthorizationError,
  InvalidArgumentError,
  PermissionViolationError,
  ProtocolError,
  UserAuthenticationExpiredError,
} from "@nats-io/transport-node";
import { InputError, messageOf, UnreachableError } from "../kernel/errors.ts";

/** The broker was reached, and refused in a way that no retry can cure. The exit status is 3. */
export class RefusedError extends UnreachableError {}

export const isFinal = (error: unknown): boolean => error instanceof RefusedError || error instanceof InputError;

const FINAL_PROTOCOL_ERRORS =
  /unknown protocol|route port|tls required|invalid client protocol|maximum (control line|payload|subscriptions)|parser error|invalid subject/i;

/** OpenSSL's and Node's codes for a certificate that does not verify. */
const CERTIFICATE_CODES = /CERT|^UNABLE_TO_|^INVALID_(CA|PURPOSE)$/;

/** The error that ends the process, or nothing if the connection is worth trying again. */
export function finalConnectionError(error: unknown, address: string): Error | undefined {
  const cause = messageOf(error);
  const refused = (what: string) => new RefusedError(`the broker at ${address} ${what}`);
  if (error instanceof PermissionViolationError) return refused(`does not allow this account that: ${cause}`);
  // A busy broker also reports a login that it was too slow to check as an authorization error.
  if (
    error instanceof UserAuthenticationExpiredError ||
    (error instanceof AuthorizationError && !/timeout/i.test(cause))
  )
    return refused("refused our credentials; set NATS_USER and NATS_PASSWORD");
  if (error instanceof ProtocolError && FINAL_PROTOCOL_ERRORS.test(cause)) return refused(`refused us: ${cause}`);
  if (error instanceof InvalidArgumentError || /does not support|not available/.test(cause))
    return refused(`cannot be used as it is set up: ${cause}`);
  if (error instanceof Error && "code" in error && CERTIFICATE_CODES.test(String(error.code)))
    return refused(`has a certificate that we cannot accept: ${cause}; NATS_CA names the authority to trust`);
  return undefined;
}

/**
 * A `passing` error is always tried again, and a `final` one never. A `lasting` one is tried again for a limited time:
 * a cluster gives it briefly while a server starts or stops, but for ever if it is set up wrongly.
 */
export type Persistence = "passing" | "lasting" | "final";

const STORE_IS_FULL = new Set([10002, 10023, 10027, 10028, 10047]);
const CANNOT_CREATE = 10049;
const TOO_MANY_REPLICAS = 10074;
const NO_SUITABLE_PEERS = 10005;
const NOT_ENABLED = new Set([10035, 10039, 10076]);

/** No leader yet, a stream whose servers are away, and a write that met another still under way. */
const PASSING = new Set([10004, 10006, 10007, 10008, 10009, 10071, 10118, 10158, 10164]);

export function jetStreamErrorIn(error: unknown): JetStreamApiError | undefined {
  if (error instanceof JetStreamApiError) return error;
  return error instanceof Error && error.cause instanceof JetStreamApiError ? error.cause : undefined;
}

export const isMissingStream = (error: unknown) => jetStreamErrorIn(error)?.code === JetStreamApiCodes.StreamNotFound;

export const lacksServers = (error: unknown) =>
  jetStreamErrorIn(error)?.code === NO_SUITABLE_PEERS && !/storage/.test(messageOf(error));

/** The server reports a full disk under several codes, but always in the operating system's words. */
const isDiskFull = (error: unknown) => /no space left|disk quota exceeded/i.test(messageOf(error));

/** Most versions of the server go on failing, or hang, even once there is room. */
const FREE_THE_DISK = "free some space there, and restart the broker";

/** An error without a JetStream code is a time-out, a lost connection or a request that no one heard, and passes. */
export function persistenceOf(error: unknown): Persistence {
  const { code = 0, status = 503 } = jetStreamErrorIn(error) ?? {};
  if (code === 0 || PASSING.has(code) || status === 429) return "passing";
  if (code === NO_SUITABLE_PEERS || NOT_ENABLED.has(code)) return "lasting";
  const full = STORE_IS_FULL.has(code) || isDiskFull(error);
  return full || code === TOO_MANY_REPLICAS || status === 400 ? "final" : "lasting";
}

export function finalJetStreamError(error: unknown, address: string): Error {
  const { code = 0, status } = jetStreamErrorIn(error) ?? {};
  const refusal = `JetStream at ${address} refused: ${messageOf(error)} (error ${code})`;
  if (STORE_IS_FULL.has(code))
    return new RefusedError(
      `${refusal}; its store is full, so make room with \`multidrop runs delete\`, or raise its max_file_store`,
    );
  if (isDiskFull(error)) return new RefusedError(`${refusal}; the broker's disk is full, so ${FREE_THE_DISK}`);
  if (code === CANNOT_CREATE) return new RefusedError(`${refusal}; the broker's disk may be full or read-only`);
  if (code === TOO_MANY_REPLICAS) return new InputError(`${refusal}; a lone broker needs --replicas 1`);
  if (code === NO_SUITABLE_PEERS) return new RefusedError(`${refusal}; start more servers, or lower --replicas`);
  return status === 400 ? new InputError(refusal) : new RefusedError(refusal);
}

/**
 * Some versions of the server answer a write to a full disk with nothing but silence. Version 2.9.10 deadlocks, and
 * 2.15.1 answers no write to that stream until it is restarted. Version 2.10.27 refuses the write.
 */
export function stuckJetStreamError(address: string): Error {
  return new RefusedError(
    `JetStream at ${address} has stopped answering, though the broker is up; most likely the broker's disk is full, so ${FREE_THE_DISK}`,
  );
}

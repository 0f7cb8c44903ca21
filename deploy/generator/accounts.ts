/** Who may publish and hear what. Anything not allowed here is refused by the broker. */
import { randomBytes } from "node:crypto";
import { hashSync } from "bcryptjs";
import { CHAOS, FROM_NODE, INBOX, subjectsOf, TO_NODE } from "../../shared/broker/subjects.ts";
import type { Process } from "./compose-file.ts";

/** A password of 192 random bits needs no stretching, and every reconnection pays for the hash. */
const BCRYPT_COST = 4;

/** Each call has a plain subject, and one under a domain by which one broker of a pair reaches the other. */
const api = (...calls: string[]) => calls.flatMap((call) => [`$JS.API.${call}`, `$JS.*.API.${call}`]);

const READ_STREAMS = api("STREAM.NAMES", "STREAM.INFO.*", "STREAM.MSG.GET.*");
const WRITE_STREAMS = api("STREAM.CREATE.*", "STREAM.PURGE.*");
const DELETE_STREAMS = api("STREAM.DELETE.*");

/** All that a campaign and its workers do, on their own work queue only. */
const CAMPAIGNS = [
  `${CHAOS.subjects}.>`,
  `${INBOX}.>`,
  `$JS.ACK.${CHAOS.stream}.>`,
  // From server 2.14, a domain and an account's hash may come before the stream's name. The pattern has so many tokens
  // that no acknowledgement in the older form, for another stream, can match it.
  `$JS.ACK.*.*.${CHAOS.stream}.*.*.*.*.*.>`,
  ...api(...["CREATE", "PURGE"].map((call) => `STREAM.${call}.${CHAOS.stream}`)),
  ...api(...["CREATE", "DURABLE.CREATE", "INFO", "MSG.NEXT"].map((call) => `CONSUMER.${call}.${CHAOS.stream}.>`)),
];

export interface Account {
  readonly user: string;
  readonly password: string;
  /** A broker is given only this hash, so that one host's bundle gives away no other host's passwords. */
  readonly hash: string;
  readonly publish: readonly string[];
  readonly subscribe: readonly string[];
}

function account(user: string, publish: readonly string[], subscribe: readonly string[]): Account {
  const password = randomBytes(24).toString("hex");
  return { user, password, hash: hashSync(password, BCRYPT_COST).replace(/^\$2b/, "$2a"), publish, subscribe };
}

function nodeAccount(user: string, network: string, node: string): Account {
  const subjects = subjectsOf(network);
  const publish = FROM_NODE.map((what) => subjects.node(node, what));
  const subscribe = TO_NODE.map((what) => subjects.node(node, what));
  return account(user, publish, subscribe);
}

function wireAccount(user: string, network: string): Account {
  const own = [subjectsOf(network).all, `${INBOX}.>`];
  return account(user, [...own, ...READ_STREAMS, ...WRITE_STREAMS], own);
}

/** An account that may hear everything and use the control subjects, but not publish as a node or a wire service. */
function watcherAccount(user: string, more: readonly string[] = []): Account {
  return account(user, [subjectsOf("*").control, ...READ_STREAMS, ...more], ["multidrop.>", `${INBOX}.>`]);
}

export const operatorAccount = (user: string) => watcherAccount(user, [...CAMPAIGNS, ...DELETE_STREAMS]);

function accountOf(path: string): Account {
  const [network = "", node] = path.split("/");
  if (node === undefined) return watcherAccount(path);
  return node === "wire" ? wireAccount(path, network) : nodeAccount(path, network, node);
}

export const withAccount = (process: Process) => ({ ...process, account: accountOf(process.path) });

export const credentials = ({ user, password }: Account) => ({ NATS_USER: user, NATS_PASSWORD: password });

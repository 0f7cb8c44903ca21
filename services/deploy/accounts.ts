/** Who may publish and hear what. Anything not allowed here is refused by the broker. */
import { randomBytes } from "node:crypto";
import { hashSync } from "bcryptjs";
import { FROM_NODE, INBOX, subjectsOf, TO_NODE } from "../../shared/broker/subjects.ts";

/** A password of 192 random bits needs no stretching, and every reconnection pays for the hash. */
const BCRYPT_COST = 4;

const READ_STREAMS = ["$JS.API.STREAM.NAMES", "$JS.API.STREAM.INFO.*", "$JS.API.STREAM.MSG.GET.*"];
const WRITE_STREAMS = ["$JS.API.STREAM.CREATE.*", "$JS.API.STREAM.PURGE.*"];

export interface Account {
  readonly user: string;
  readonly password: string;
  /** All that a broker holds, so that one host's bundle gives away no other's passwords. */
  readonly hash: string;
  readonly publish: readonly string[];
  readonly subscribe: readonly string[];
}

function account(user: string, publish: readonly string[], subscribe: readonly string[]): Account {
  const password = randomBytes(24).toString("hex");
  return { user, password, hash: hashSync(password, BCRYPT_COST).replace(/^\$2b/, "$2a"), publish, subscribe };
}

export function nodeAccount(user: string, network: string, node: string): Account {
  const subjects = subjectsOf(network);
  const [publish = [], subscribe = []] = [FROM_NODE, TO_NODE].map((list) =>
    list.map((what) => subjects.node(node, what)),
  );
  return account(user, publish, subscribe);
}

export function wireAccount(user: string, network: string): Account {
  const own = [subjectsOf(network).all, `${INBOX}.>`];
  return account(user, [...own, ...READ_STREAMS, ...WRITE_STREAMS], own);
}

/** Watches everything and uses the control subjects, but can speak for no node and no wire. */
export function operatorAccount(user: string): Account {
  const any = subjectsOf("*");
  return account(user, [any.control, ...READ_STREAMS], ["multidrop.>", `${INBOX}.>`]);
}

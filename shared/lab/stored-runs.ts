/** Which runs a broker stores. It only reads, as any watcher's account may. */
import type { StreamState } from "@nats-io/jetstream";
import type { Broker } from "../broker/connection.ts";
import { isFinal, isMissingStream } from "../broker/errors.ts";
import { domainsOf, RetryingJetStream } from "../broker/jetstream.ts";
import { subjectsOf } from "../broker/subjects.ts";
import { InputError, UnreachableError } from "../kernel/errors.ts";
import type { Log } from "../process/log.ts";
import { StoredRun } from "./stored-run.ts";

export interface ListedRun {
  readonly network: string;
  readonly run: number;
  /** Each broker of a pair numbers its runs for itself. */
  readonly domain: string | undefined;
  /** The size of its two streams, not counting replicas. */
  readonly bytes: number;
  /** When it was last written to, by the broker's clock; 0 if never. */
  readonly storedAtMs: number;
}

export interface Listing {
  /** By network, then domain, then number. */
  readonly runs: readonly ListedRun[];
  /** A broker of a pair that did not answer. Its runs are missing from the list. */
  readonly silent: readonly { readonly domain: string | undefined; readonly cause: string }[];
}

const RUN_STREAM = /^multidrop-(?<network>.+)-(?<run>[1-9]\d*)-(?:commit|archive)$/;

/** Nothing, if the stream has been deleted since it was named. */
function stateOf(jetStream: RetryingJetStream, stream: string): Promise<StreamState | undefined> {
  return jetStream.call(({ streams }) =>
    streams.info(stream).then(
      ({ state }) => state,
      (error: unknown) => (isMissingStream(error) ? undefined : Promise.reject(error)),
    ),
  );
}

async function runsIn(jetStream: RetryingJetStream): Promise<ListedRun[]> {
  const runs = new Map<string, ListedRun>();
  for (const stream of await jetStream.streamsOn(subjectsOf("*").store("*", "*"))) {
    const { network, run } = RUN_STREAM.exec(stream)?.groups ?? {};
    const state = network && (await stateOf(jetStream, stream));
    if (!state) continue;
    const { bytes = 0, storedAtMs = 0 } = runs.get(`${network} ${run}`) ?? {};
    runs.set(`${network} ${run}`, {
      network,
      run: Number(run),
      domain: jetStream.domain,
      bytes: bytes + state.bytes,
      storedAtMs: Math.max(storedAtMs, state.messages > 0 ? Date.parse(state.last_ts) : 0),
    });
  }
  return [...runs.values()];
}

const inOrder = (a: ListedRun, b: ListedRun) =>
  a.network.localeCompare(b.network) || String(a.domain).localeCompare(String(b.domain)) || a.run - b.run;

/** Each call is tried for `limitMs`. Throws an `UnreachableError` if no JetStream answers, or if there is none. */
export async function listStoredRuns(broker: Broker, log: Log, limitMs: number, only?: string): Promise<Listing> {
  const domains = domainsOf(broker).filter((domain) => only === undefined || domain === only);
  if (domains.length === 0) throw new InputError(`the broker at ${broker.address} has no domain ${only}`);
  const silent: Listing["silent"][number][] = [];
  const found = domains.map((domain) =>
    RetryingJetStream.beside(broker, log, broker.failed, { domain, limitMs })
      .then(runsIn)
      .catch((error: unknown) => {
        if (!(error instanceof UnreachableError) || isFinal(error) || silent.length + 1 === domains.length) throw error;
        silent.push({ domain, cause: error.message });
        return [];
      }),
  );
  return { runs: (await Promise.all(found)).flat().sort(inOrder), silent };
}

export async function openStoredRun(broker: Broker, log: Log, limitMs: number, listed: ListedRun): Promise<StoredRun> {
  const jetStream = await RetryingJetStream.beside(broker, log, broker.failed, { domain: listed.domain, limitMs });
  return new StoredRun(jetStream, listed.network, listed.run, log);
}

/** The one that a lab ran most recently, which need not have the highest number. */
export const lastWritten = <T extends ListedRun>(runs: readonly T[]): T | undefined =>
  [...runs].sort((a, b) => a.storedAtMs - b.storedAtMs).at(-1);

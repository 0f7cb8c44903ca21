import type { Broker } from "../../shared/broker/connection.ts";
import { RefusedError } from "../../shared/broker/errors.ts";
import { INBOX, subjectsOf } from "../../shared/broker/subjects.ts";
import { UnreachableError } from "../../shared/kernel/errors.ts";
import { asReply, controlRequest, type NetworkStatus, waitingStatus } from "../../shared/lab/control.ts";
import type { LiveNetwork } from "../../shared/lab/live-network.ts";
import type { Log } from "../../shared/process/log.ts";

export const CLOCK_EVERY_MS = 250;
const WAITING_LOG_EVERY_MS = 10_000;

type Controlled = Pick<LiveNetwork, "status" | "request">;

/** Stands in for a network whose run is still being read, so that `status` and commands can say why. */
export function stillOpening(network: string, waitingFor: () => string): Controlled {
  return {
    get status() {
      return waitingStatus(network, waitingFor());
    },
    async request({ type }) {
      if (type === "status") return this.status;
      throw new UnreachableError(`the ${network} network is waiting for ${waitingFor()}`);
    },
  };
}

/**
 * The last status says two things more: that the broker refused the run, which would otherwise look like an orderly
 * end, and that a run which was never stored is discarded with this process.
 */
function lastStatus(status: NetworkStatus, failure: unknown): NetworkStatus {
  const { ending, storedRun } = status;
  return {
    ...status,
    ...(failure instanceof RefusedError && { abandoned: failure.message }),
    ...(ending && storedRun === undefined && { ending: { ...ending, discarded: true } }),
  };
}

/** Publishes a network's clock and answers its control subject. Returns a function that ends both. */
export function serveControl(live: Controlled, broker: Broker, log: Log): (failure?: unknown) => void {
  const subjects = subjectsOf(live.status.network);
  const endControl = broker.subscribe(subjects.control, controlRequest, async (request, { reply }) => {
    const answer = await asReply(live.request(request));
    if (reply?.startsWith(`${INBOX}.`)) broker.publish(reply, answer);
  });
  let logged = { waitingFor: "", atMs: 0 };
  const tick = () => {
    const { status } = live;
    const waitingFor = status.waitingFor.join(", ");
    broker.announce(subjects.clock, status);
    if (waitingFor === logged.waitingFor && performance.now() - logged.atMs < WAITING_LOG_EVERY_MS) return;
    logged = { waitingFor, atMs: performance.now() };
    if (waitingFor) log.info(`waiting for ${waitingFor}`);
  };
  // The clock must come before the first events, or a watcher would count them as part of the previous run.
  broker.announce(subjects.clock, live.status);
  const clock = setInterval(tick, CLOCK_EVERY_MS);
  return (failure) => {
    clearInterval(clock);
    broker.announce(subjects.clock, lastStatus(live.status, failure));
    endControl();
  };
}

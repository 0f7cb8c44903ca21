import type { Broker } from "../../shared/broker/connection.ts";
import { INBOX, subjectsOf } from "../../shared/broker/subjects.ts";
import { UnreachableError } from "../../shared/kernel/errors.ts";
import { asReply, controlRequest, waitingStatus } from "../../shared/lab/control.ts";
import type { LiveNetwork } from "../../shared/lab/live-network.ts";
import type { Log } from "../../shared/process/log.ts";

const CLOCK_EVERY_MS = 250;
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

/** Publishes a network's clock and answers its control subject. Returns a function that ends both. */
export function serveControl(live: Controlled, broker: Broker, log: Log): () => void {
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
  // Ahead of the first events, or a watcher would take those for the run before's.
  broker.announce(subjects.clock, live.status);
  const clock = setInterval(tick, CLOCK_EVERY_MS);
  return () => {
    clearInterval(clock);
    broker.announce(subjects.clock, live.status);
    endControl();
  };
}

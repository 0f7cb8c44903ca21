import { SECOND } from "../../../../shared/kernel/time.ts";
import { hasNoFigures, isStale, workingNodes } from "../../../../shared/lab/health.ts";
import type { Experiment } from "../../../../shared/network/instrument.ts";
import type { Outline } from "../../../../shared/report/model.ts";
import type { NetworkBrief } from "../../updates.ts";
import { formatBitRate, formatNumber, formatSpan, formatTime } from "../common/format.ts";
import { Facts, Sparkline } from "../common/parts.tsx";
import { Ending } from "./ending.tsx";
import { Health, noticesOf } from "./health.tsx";

export interface Listing extends NetworkBrief {
  /** Absent while the network cannot say what it is. */
  readonly outline?: Outline;
}

const hasEnded = ({ status }: NetworkBrief) => status.state === "ended";

export const haveAllEnded = (briefs: readonly NetworkBrief[]) => briefs.length > 0 && briefs.every(hasEnded);

interface Props {
  listings: readonly Listing[];
  onTry(network: string, experiment: Experiment): void;
}

function factsOf({ status, rate }: Listing): Record<string, string> {
  const { state, nodes, t, frames, lagMs, heldBackBy } = status;
  if (state === "ended") return { frames: formatNumber(frames), "virtual time": formatTime(t, 0) };
  const ifLive = (figure: string) => (isStale(status) ? "?" : figure);
  return {
    [rate ? `frames/s, last ${formatSpan(Math.round(rate.spanNs / SECOND) * SECOND)}` : "frames/s"]: ifLive(
      rate ? formatNumber(rate.perSecond) : "–",
    ),
    "nodes on": ifLive(`${workingNodes(status).length} of ${nodes.length}`),
    "virtual time": hasNoFigures(status) ? "?" : formatTime(t, 0),
    lag: ifLive(`${formatNumber(lagMs)} ms${heldBackBy ? `, for ${heldBackBy.node}` : ""}`),
  };
}

function NetworkCard({ listing, onTry }: { listing: Listing } & Pick<Props, "onTry">) {
  const { status, traffic, outline } = listing;
  const { network } = status;
  const medium = outline?.media[0];
  const experiment = hasEnded(listing) ? undefined : outline?.experiments[0];
  return (
    <article class="card network-card" aria-label={network}>
      <div>
        <span class="kicker">
          {[network, medium && `${formatBitRate(medium.bitRate)} ${medium.kind}`].filter(Boolean).join(" · ")}
        </span>
        <Health status={status} />
      </div>
      <h2>
        <a href={`#/${network}`}>{outline?.title ?? network}</a>
      </h2>
      <p>{noticesOf(status, 5).join(" ") || outline?.summary}</p>
      <Ending status={status} />
      <Sparkline points={traffic.map((rate, index) => [index, rate])} label="Frames a second, lately" />
      <Facts values={factsOf(listing)} />
      <div>
        {experiment && (
          <button type="button" onClick={() => onTry(network, experiment)}>
            {experiment.label}
          </button>
        )}
        <span class="open end" aria-hidden="true">
          Open →
        </span>
      </div>
    </article>
  );
}

function Welcome() {
  return (
    <div class="welcome">
      <h1>
        See the wire.
        <br />
        Break it by hand.
      </h1>
      <p>These control networks are emulated live, down to the bits on their cables.</p>
      <ol>
        <li>
          <b>Watch.</b> Every frame is on a timeline, decoded beside its bytes.
        </li>
        <li>
          <b>Break.</b> Cut a cable, add noise or pull a plug. Each card's button is a start.
        </li>
        <li>
          <b>See it recover,</b> or fail just as the original would have.
        </li>
      </ol>
    </div>
  );
}

function AllEnded({ count }: { count: number }) {
  return (
    <div class="welcome">
      <h1>{count === 1 ? "The run is over." : "The runs are over."}</h1>
      <p>Open a network to look through its frames, its metrics and what its checks found.</p>
    </div>
  );
}

export function Overview({ listings, onTry }: Props) {
  return (
    <main class="overview">
      {haveAllEnded(listings) ? <AllEnded count={listings.length} /> : <Welcome />}
      {listings.map((listing) => (
        <NetworkCard key={listing.status.network} listing={listing} onTry={onTry} />
      ))}
      {listings.length === 0 && (
        <p class="card empty">No network is running yet. It will appear here when one starts.</p>
      )}
    </main>
  );
}

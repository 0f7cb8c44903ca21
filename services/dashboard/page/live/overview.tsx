import { hasNoFigures, isStale, workingNodes } from "../../../../shared/lab/health.ts";
import type { Experiment } from "../../../../shared/network/instrument.ts";
import type { Outline } from "../../../../shared/report/model.ts";
import type { NetworkBrief } from "../../updates.ts";
import { formatBitRate, formatNumber, formatTime } from "../common/format.ts";
import { Facts, Sparkline } from "../common/parts.tsx";
import { Health, noticesOf } from "./health.tsx";

export interface Listing extends NetworkBrief {
  /** Absent while the network cannot say what it is. */
  readonly outline?: Outline;
}

const RECENT_SAMPLES = 10;

interface Props {
  listings: readonly Listing[];
  onTry(network: string, experiment: Experiment): void;
}

function NetworkCard({ listing: { status, traffic, outline }, onTry }: { listing: Listing } & Pick<Props, "onTry">) {
  const { network, nodes, t, lagMs, heldBackBy } = status;
  const recent = traffic.slice(-RECENT_SAMPLES);
  const medium = outline?.media[0];
  const experiment = outline?.experiments[0];
  const ifLive = (figure: string) => (isStale(status) ? "?" : figure);
  const facts = {
    "frames/s": ifLive(formatNumber(recent.reduce((sum, rate) => sum + rate, 0) / Math.max(1, recent.length))),
    "nodes on": ifLive(`${workingNodes(status).length} of ${nodes.length}`),
    "virtual time": hasNoFigures(status) ? "?" : formatTime(t, 0),
    lag: ifLive(`${formatNumber(lagMs)} ms${heldBackBy ? `, for ${heldBackBy.node}` : ""}`),
  };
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
      <Sparkline points={traffic.map((rate, index) => [index, rate])} label="Frames a second, lately" />
      <Facts values={facts} />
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

export function Overview({ listings, onTry }: Props) {
  return (
    <main class="overview">
      <div class="welcome">
        <h1>
          See the wire.
          <br />
          Break it by hand.
        </h1>
        <p>These control networks are running now, down to the bits on their cables.</p>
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
      {listings.map((listing) => (
        <NetworkCard key={listing.status.network} listing={listing} onTry={onTry} />
      ))}
      {listings.length === 0 && (
        <p class="card empty">No network is running yet. It will appear here when one starts.</p>
      )}
    </main>
  );
}

import { useEffect, useRef } from "preact/hooks";
import type { Experiment } from "../../../shared/network/instrument.ts";
import type { NetworkBrief } from "../updates.ts";
import { Shape } from "./common/parts.tsx";
import { mount, Top } from "./common/shell.tsx";
import { ask, LabIsAway, NO_ANSWER, usePolling, viewerOf } from "./live/client.ts";
import { healthOf, staleIf } from "./live/health.tsx";
import { NetworkPage } from "./live/network-page.tsx";
import { haveAllEnded, type Listing, Overview } from "./live/overview.tsx";
import { outlineOf } from "./live/session.ts";
import { goTo, useRoute } from "./wire/link.ts";

const POLL_EVERY_MS = 500;

async function listNetworks(last: readonly Listing[], signal: AbortSignal): Promise<Listing[]> {
  const query = new URLSearchParams(viewerOf("", haveAllEnded(last)));
  const briefs = await ask<NetworkBrief[]>(`api/overview?${query}`, undefined, signal);
  return Promise.all(
    briefs.map(async (brief) => ({
      ...brief,
      outline: await outlineOf(brief.status.network, brief.run, signal).catch(() => undefined),
    })),
  );
}

function Navigation({ listings, current }: { listings: readonly Listing[]; current: string }) {
  return (
    <nav aria-label="Networks">
      <a href="#/" aria-current={current === "" ? "page" : undefined}>
        Overview
      </a>
      {listings.map(({ status, outline }) => {
        const { tone, text } = healthOf(status);
        return (
          <a
            key={status.network}
            href={`#/${status.network}`}
            title={outline?.title}
            aria-current={current === status.network ? "page" : undefined}
          >
            <Shape tone={tone} label={text} /> {status.network}
          </a>
        );
      })}
    </nav>
  );
}

function Trouble({ trouble, hasClosed }: { trouble: string; hasClosed: boolean }) {
  return hasClosed ? (
    <p class="banner plain" role="status">
      The lab has closed. What you see is how the run ended.
    </p>
  ) : (
    <p class="banner" role="alert">
      Reconnecting: {trouble}. What you see is the last that was heard.
    </p>
  );
}

function Dashboard() {
  const last = useRef<Listing[]>([]);
  const { value: heard, trouble } = usePolling(POLL_EVERY_MS, async (signal) => {
    last.current = await listNetworks(last.current, signal);
    return last.current;
  });
  const listings = heard?.map((listing) => staleIf(trouble, listing));
  const [network = "", tab = ""] = useRoute();
  const chosen = useRef<Experiment[]>([]);
  useEffect(() => {
    document.title = network ? `${network} · Multidrop` : "Multidrop";
  }, [network]);
  const onTry = (name: string, experiment: Experiment) => {
    chosen.current = [experiment];
    location.hash = `#/${name}`;
  };
  const onTab = (name: string) => goTo(`#/${network}/${name}`);
  const shown = listings?.filter(({ status }) => !network || status.network === network) ?? [];
  // A lab that goes away once all that is shown has ended has not failed.
  const hasClosed = trouble === NO_ANSWER && haveAllEnded(shown);
  return (
    <LabIsAway.Provider value={trouble === NO_ANSWER}>
      <Top home="#/">
        <Navigation listings={listings ?? []} current={network} />
      </Top>
      {trouble && <Trouble trouble={trouble} hasClosed={hasClosed} />}
      {network ? (
        <NetworkPage
          key={network}
          network={network}
          tab={tab}
          onTab={onTab}
          offline={!!trouble && !hasClosed}
          takeExperiment={() => chosen.current.pop()}
        />
      ) : (
        listings && <Overview listings={listings} onTry={onTry} />
      )}
    </LabIsAway.Provider>
  );
}

mount(<Dashboard />);

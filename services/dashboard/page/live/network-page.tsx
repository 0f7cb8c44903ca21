import { useEffect, useState } from "preact/hooks";
import { messageOf } from "../../../../shared/kernel/errors.ts";
import type { ResultEvent } from "../../../../shared/kernel/trace.ts";
import type { ControlRequest } from "../../../../shared/lab/control.ts";
import { heldBackText, roundTripsText } from "../../../../shared/lab/pace-text.ts";
import type { Experiment } from "../../../../shared/network/instrument.ts";
import { Card } from "../common/parts.tsx";
import { Splitter } from "../common/splitter.tsx";
import { useFocus } from "../wire/focus.ts";
import { useLink, usePickedNode } from "../wire/link.ts";
import { Timeline } from "../wire/timeline.tsx";
import { control, usePolling } from "./client.ts";
import { Ending } from "./ending.tsx";
import { Experiments } from "./experiments.tsx";
import { ActiveFaults, FaultBar } from "./fault-bar.tsx";
import type { Send } from "./forms.tsx";
import { Health, noticesOf, staleIf } from "./health.tsx";
import { Instrument } from "./instrument.tsx";
import { nodeNamed, useLatestSession } from "./latest-session.ts";
import type { Act, Session } from "./session.ts";
import { type Target, Topology } from "./topology.tsx";
import { Transport } from "./transport.tsx";
import { Views } from "./views.tsx";

const POLL_EVERY_MS = 200;

interface Props {
  network: string;
  tab: string;
  onTab(tab: string): void;
  /** Gives the experiment that was chosen on the overview, once. */
  takeExperiment(): Experiment | undefined;
}

interface RunProps extends Props {
  session: Session;
  node: string;
  onNode(node: string): void;
  /** What the address names, if the network has no such node. */
  unknownNode: string | undefined;
  catchUp(): Promise<Session>;
}

function Run({ session, network, tab, onTab, node, onNode, unknownNode, catchUp, takeExperiment }: RunProps) {
  const { outline, status } = session;
  const focus = useFocus(session.past, session.outline.faults, true);
  const isLost = useLink(focus);
  const [medium, setMedium] = useState<string>();
  useEffect(() => setMedium(undefined), [node]);
  const [complaint, setComplaint] = useState<string>();
  const [first] = useState(takeExperiment);
  const target: Target = medium ? { kind: "medium", name: medium } : { kind: "node", name: node };
  const complain = (error: unknown) => setComplaint(messageOf(error));
  const request = (wanted: ControlRequest) => {
    // Whoever changes something wants to see what comes of it.
    if (wanted.type !== "pause" && wanted.type !== "speed") focus.follow();
    setComplaint(undefined);
    return control<Partial<ResultEvent>>(network, wanted);
  };
  const send = (wanted: ControlRequest) =>
    void request(wanted).then(({ error }) => error && setComplaint(error), complain);
  const submit: Send = (action) => request({ type: "act", action });
  const act: Act = (action) => send({ type: "act", action });
  const pick = ({ kind, name }: Target) => {
    setMedium(kind === "medium" ? name : undefined);
    if (kind === "node") onNode(name);
  };
  const isOver = status.state === "ended";
  const roundTrips = roundTripsText(status);
  const showFrames = () => onTab("frames");
  return (
    <main class={status.stale ? "run-page stale" : "run-page"}>
      <div class="heading">
        <div class="title">
          <h1>
            {outline.title} <Health status={status} />
          </h1>
          <p title={outline.scenario.summary ?? outline.summary}>{outline.scenario.summary ?? outline.summary}</p>
        </div>
        <Transport status={status} send={send} complain={complain} />
        <Ending status={status} />
        {noticesOf(status, 8).map((notice) => (
          <p class="notice" key={notice}>
            {notice}
          </p>
        ))}
        {status.heldBackBy && !status.stale && <p class="notice">This network {heldBackText(status)}.</p>}
        {isLost && (
          <p class="notice">
            What this link names is no longer kept here, or is from another run. A downloaded report reaches further
            back.
          </p>
        )}
        {unknownNode !== undefined && (
          <p class="notice">This link names the node {unknownNode}, which is not in this run.</p>
        )}
        {!isOver && (
          <Experiments experiments={outline.experiments} first={first} focus={focus} act={act} onShow={showFrames} />
        )}
      </div>
      <div class="columns">
        <div class="panes">
          <Card title="Topology" class="schematic" tools={<ActiveFaults status={status} act={act} />}>
            <Topology session={session} target={target} onPick={pick} />
            {!isOver && <FaultBar outline={outline} target={target} act={act} />}
            {roundTrips && !status.stale && <p class="muted round-trips">Round trips: {roundTrips}</p>}
          </Card>
          <Splitter name="topology" />
          <Timeline outline={outline} focus={focus} chosenNode={node} onPick={showFrames} />
          <Splitter name="timeline" />
          <Views
            session={session}
            focus={focus}
            act={act}
            send={submit}
            catchUp={catchUp}
            node={node}
            onNode={(name) => pick({ kind: "node", name })}
            tab={tab}
            onTab={onTab}
          />
        </div>
        <Splitter name="instrument" vertical sizesNext />
        <Instrument session={session} act={act} />
      </div>
      {complaint && (
        <p class="toast" role="alert">
          {complaint}{" "}
          <button type="button" onClick={() => setComplaint(undefined)}>
            Dismiss
          </button>
        </p>
      )}
    </main>
  );
}

export function NetworkPage(props: Props & { offline: boolean }) {
  const [picked, pick] = usePickedNode();
  const latest = useLatestSession(props.network, picked);
  const { value: session, trouble } = usePolling(POLL_EVERY_MS, latest.fetch);
  const node = nodeNamed(picked, session);
  return (
    <>
      {trouble && !props.offline && (
        <p class="banner" role="alert">
          Cannot show this network: {trouble}
        </p>
      )}
      {session && (
        <Run
          key={session.run}
          {...props}
          session={staleIf(trouble, session)}
          node={node}
          onNode={pick}
          unknownNode={picked !== null && picked !== node ? picked : undefined}
          catchUp={latest.catchUp}
        />
      )}
    </>
  );
}

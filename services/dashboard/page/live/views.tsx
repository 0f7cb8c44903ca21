/** The tabs under the timeline. */
import type { ComponentChildren } from "preact";
import type { FrameEvent, ViolationEvent } from "../../../../shared/kernel/trace.ts";
import type { DecodedFrame } from "../../../../shared/network/definition.ts";
import type { Entry, FrameOnMedium } from "../../../../shared/report/model.ts";
import { Choice, type Tab, Tabs } from "../common/parts.tsx";
import type { Focus } from "../wire/focus.ts";
import { Frames } from "../wire/frames.tsx";
import { Metrics } from "../wire/metrics.tsx";
import { Violations } from "../wire/violations.tsx";
import { ask, pathOf } from "./client.ts";
import { Console } from "./console.tsx";
import { injectionOf } from "./fault-bar.tsx";
import { CommandForms, FaultForms, type Send, typeOf } from "./forms.tsx";
import { Machines } from "./machines.tsx";
import { SendButton } from "./send-button.tsx";
import type { Act, Session } from "./session.ts";

interface Props {
  session: Session;
  focus: Focus;
  act: Act;
  send: Send;
  catchUp(): Promise<Session>;
  node: string;
  onNode(node: string): void;
  tab: string;
  onTab(tab: string): void;
}

export function Views({ session, focus, act, send, catchUp, node, onNode, tab, onTab }: Props) {
  const { outline, status, samples, past } = session;
  const port = status.ports.find((each) => each.node === node);
  const ofNode = (view: ComponentChildren) => (
    <>
      <div class="toolbar">
        <Choice label="Node" value={node} options={outline.nodes.map(({ name }) => name)} onChange={onNode} />
        <span class="muted">{typeOf(outline, node)?.summary}</span>
        {port && (
          <span class="muted end">
            TCP {port.address}, {port.connected ? "connected" : "free"}
          </span>
        )}
      </div>
      <div class="of-node">{view}</div>
    </>
  );
  const decode = ({ medium, bytes, request }: FrameOnMedium) =>
    ask<DecodedFrame>(pathOf(outline.name, "decode"), { medium, bytes, request });
  const actions = (frame: FrameEvent) => (
    <SendButton onSend={() => act(injectionOf(frame, outline))}>Inject this frame again</SendButton>
  );
  const show = (entry: Entry) => {
    focus.reveal(entry);
    onTab("frames");
  };
  const tabs: Tab[] = [
    {
      id: "frames",
      label: "Frames",
      content: <Frames outline={outline} focus={focus} decode={decode} actions={actions} />,
    },
    {
      id: "console",
      label: "Console",
      content: ofNode(<Console session={session} node={node} send={send} catchUp={catchUp} />),
    },
    {
      id: "commands",
      label: "Commands",
      content: ofNode(<CommandForms outline={outline} node={node} send={send} isPaused={status.state === "paused"} />),
    },
    { id: "faults", label: "Faults", content: <FaultForms outline={outline} send={send} /> },
    { id: "machines", label: "Machines", content: ofNode(<Machines session={session} node={node} />) },
    { id: "metrics", label: "Metrics", content: <Metrics outline={outline} samples={samples} /> },
    {
      id: "violations",
      label: "Violations",
      count: status.violations.known + status.violations.unknown,
      content: (
        <Violations
          outline={outline}
          listed={past.buffers.violation.map((entry) => ({ event: entry.event as ViolationEvent, entry }))}
          total={status.violations.known + status.violations.unknown}
          checks={status.checks}
          onShow={show}
        />
      ),
    },
  ];
  return <Tabs tabs={tabs} current={tab} onChange={onTab} />;
}

/** A button for each fault that fits the node or medium that is picked in the topology. */
import { useMemo, useState } from "preact/hooks";
import type { JsonObject } from "../../../../shared/kernel/json.ts";
import type { FrameEvent } from "../../../../shared/kernel/trace.ts";
import type { NetworkStatus } from "../../../../shared/lab/control.ts";
import type { Outline } from "../../../../shared/report/model.ts";
import { framesLeftText, targetOfFault } from "../../../../shared/text/faults.ts";
import { describeFault, formatSpan } from "../common/format.ts";
import { Badge, Choice } from "../common/parts.tsx";
import { SendButton } from "./send-button.tsx";
import type { Act } from "./session.ts";
import type { Target } from "./topology.tsx";

const UNTIL_HEALED = "";
const LENGTHS = [
  ["1s", "1 s"],
  ["10s", "10 s"],
  ["1min", "1 min"],
  [UNTIL_HEALED, "until healed"],
] as const;
const FAULTS_LISTED = 6;

function faultsOn({ kind, name }: Target, { faults, faultButtons }: Outline, length: string): [string, JsonObject][] {
  const lasts = ({ fault }: JsonObject) => faults.some((each) => each.name === fault && each.span === "lasts");
  return Object.entries(faultButtons[kind][name] ?? {}).map(([label, fault]) => [
    label,
    lasts(fault) && length !== UNTIL_HEALED ? { ...fault, for: length } : fault,
  ]);
}

/** The fault that sends a frame again, to the far end if it was on a line. */
export function injectionOf({ medium, bytes, marked, from, port }: FrameEvent, { media }: Outline): JsonObject {
  const line = media.find(({ name, kind }) => name === medium && kind === "line");
  const far = line?.taps.find((tap) => tap.node !== from || (port !== undefined && tap.port !== port));
  return { fault: "inject", medium, bytes, marked, to: far?.node, port: port && far?.port };
}

export function FaultBar({ outline, target, act }: { outline: Outline; target: Target; act: Act }) {
  const [length, setLength] = useState<string>("10s");
  const faults = useMemo(() => faultsOn(target, outline, length), [target.kind, target.name, outline, length]);
  return (
    <div class="toolbar fault-bar" role="toolbar" aria-label="Faults">
      <b>{target.name}</b>
      {faults.map(([label, fault]) => (
        <SendButton key={label} title={describeFault(fault)} onSend={() => act(fault)}>
          {label}
        </SendButton>
      ))}
      <span class="end">
        <Choice label="for" value={length} options={LENGTHS} onChange={setLength} />
      </span>
    </div>
  );
}

export function ActiveFaults({ status: { faults, t, state }, act }: { status: NetworkStatus; act: Act }) {
  const isOver = state === "ended";
  if (faults.length === 0) return isOver ? null : <span class="muted">Pick a node or a cable, then break it.</span>;
  return (
    <div class="badges">
      {faults.slice(0, FAULTS_LISTED).map(({ fault, endsAtNs, framesLeft }, index) => (
        <Badge key={index} tone="warn">
          {`${fault.fault} ${targetOfFault(fault)}`}
          {framesLeft !== undefined && `, ${framesLeftText(framesLeft)}`}
          {endsAtNs !== undefined && `, ${formatSpan(Math.ceil((endsAtNs - t) / 1e9) * 1e9)} left`}
        </Badge>
      ))}
      {faults.length > FAULTS_LISTED && <span class="muted">and {faults.length - FAULTS_LISTED} more</span>}
      {!isOver && (
        <SendButton class="primary" onSend={() => act({ fault: "heal" })}>
          Heal
        </SendButton>
      )}
    </div>
  );
}

/** Every fault by one click, on whatever is picked in the topology. */
import { useMemo, useState } from "preact/hooks";
import type { JsonObject } from "../../../../shared/kernel/json.ts";
import type { FrameEvent } from "../../../../shared/kernel/trace.ts";
import type { NetworkStatus } from "../../../../shared/lab/control.ts";
import type { Outline } from "../../../../shared/report/model.ts";
import { describeFault, formatSpan } from "../common/format.ts";
import { Badge, Choice } from "../common/parts.tsx";
import { isWithinNode } from "../wire/past.ts";
import { placeToCut } from "./cuts.ts";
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

/** About one bit in a frame of a hundred bytes. */
const NOISE = 1e-3;

function faultsOn({ kind, name }: Target, { media }: Outline, lasting: JsonObject): Record<string, JsonObject> {
  if (kind === "medium") {
    const line = media.find((medium) => medium.name === name && medium.kind === "line");
    return {
      Cut: { fault: "cut", medium: name, ...lasting },
      Noise: { fault: "noise", medium: name, bitErrorRate: NOISE, ...lasting },
      Jam: { fault: "jam", medium: name, ...lasting },
      "Inject junk": { fault: "inject", medium: name, bytes: "deadbeef", to: line?.taps[0]?.node },
    };
  }
  const medium = media.find((each) => !isWithinNode(each) && each.taps.some(({ node }) => node === name));
  const sender = { medium: medium?.name, from: name };
  const adapter = { node: name, ...lasting };
  return {
    "Power off": { fault: "power-off", node: name, ...lasting },
    ...(medium && {
      "Cut cable": { fault: "cut", medium: medium.name, ...placeToCut(medium, name), ...lasting },
      "Drop frame": { fault: "drop", ...sender },
      "Flip bit": { fault: "flip", ...sender, bits: [9] },
      Delay: { fault: "delay", ...sender, by: "500ms" },
      Unplug: { fault: "unplug", ...adapter },
      Batch: { fault: "batch", ...adapter, window: "16ms" },
    }),
    ...(medium?.kind === "bus" && {
      Echo: { fault: "echo", ...adapter },
      "Release late": { fault: "release", ...adapter, by: "10ms" },
    }),
    ...(medium?.framing === "asynchronous" && {
      "Stray byte": { fault: "stray", ...adapter },
    }),
    "Drift clock": { fault: "drift", node: name, ppm: 50_000, ...lasting },
    "Fail disk": { fault: "disk-error", node: name, ...lasting },
  };
}

/** The fault that sends a frame again, to the far end if it was on a line. */
export function injectionOf({ medium, bytes, marked, from, port }: FrameEvent, { media }: Outline): JsonObject {
  const line = media.find(({ name, kind }) => name === medium && kind === "line");
  const far = line?.taps.find((tap) => tap.node !== from || (port !== undefined && tap.port !== port));
  return { fault: "inject", medium, bytes, marked, to: far?.node, port: port && far?.port };
}

export function FaultBar({ outline, target, act }: { outline: Outline; target: Target; act: Act }) {
  const [length, setLength] = useState<string>("10s");
  const faults = useMemo(
    () => faultsOn(target, outline, length === UNTIL_HEALED ? {} : { for: length }),
    [target.kind, target.name, outline, length],
  );
  return (
    <div class="toolbar fault-bar" role="toolbar" aria-label="Faults">
      <b>{target.name}</b>
      {Object.entries(faults).map(([label, fault]) => (
        <button type="button" key={label} title={describeFault(fault)} onClick={() => act(fault)}>
          {label}
        </button>
      ))}
      <span class="end">
        <Choice label="for" value={length} options={LENGTHS} onChange={setLength} />
      </span>
    </div>
  );
}

export function ActiveFaults({ status: { faults, t }, act }: { status: NetworkStatus; act: Act }) {
  if (faults.length === 0) return <span class="muted">Pick a node or a cable, then break it.</span>;
  return (
    <div class="badges">
      {faults.slice(0, FAULTS_LISTED).map(({ fault: { fault, node, medium }, endsAtNs }, index) => (
        <Badge key={index} tone="warn">
          {`${fault} ${node ?? medium}`}
          {endsAtNs !== undefined && `, ${formatSpan(Math.ceil((endsAtNs - t) / 1e9) * 1e9)} left`}
        </Badge>
      ))}
      {faults.length > FAULTS_LISTED && <span class="muted">and {faults.length - FAULTS_LISTED} more</span>}
      <button type="button" class="primary" onClick={() => act({ fault: "heal" })}>
        Heal
      </button>
    </div>
  );
}

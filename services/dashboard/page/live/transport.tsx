/** The clock, what drives it, and the downloads. */
import { useState } from "preact/hooks";
import type { ControlRequest, NetworkStatus } from "../../../../shared/lab/control.ts";
import { stepText } from "../../../../shared/lab/step-text.ts";
import { formatNumber, formatTime } from "../common/format.ts";
import { Choice } from "../common/parts.tsx";
import { DownloadMenu } from "./downloads.tsx";
import { SendButton } from "./send-button.tsx";

const SPEEDS = ["0.001", "0.01", "0.1", "1", "10", "100", "1000", "max"];

const NEXT_FRAME = "";
const STEPS = [
  [NEXT_FRAME, "a frame"],
  ["1ms", "1 ms"],
  ["10ms", "10 ms"],
  ["100ms", "100 ms"],
  ["1s", "1 s"],
  ["10s", "10 s"],
  ["1min", "1 min"],
] as const;

interface Props {
  status: NetworkStatus;
  send(request: ControlRequest): void;
  complain(error: unknown): void;
}

function Controls({ status: { network, state, speed }, send, complain }: Props) {
  const [length, setLength] = useState<string>(NEXT_FRAME);
  const paused = state === "paused";
  const waiting = state === "waiting";
  const speeds = [...new Set([...SPEEDS, String(speed)])];
  return (
    <>
      <SendButton
        class={paused ? "run primary" : "run"}
        disabled={waiting}
        onSend={() => send({ type: paused ? "resume" : "pause" })}
      >
        {paused ? "Resume" : "Pause"}
      </SendButton>
      <span class="choice">
        <button
          type="button"
          disabled={waiting}
          title={`Run ${length ? `for ${length}` : "through the next frame, for at most a minute"}, then pause`}
          onClick={() => send({ type: "step", for: length || undefined })}
        >
          Step
        </button>
        <Choice label="by" value={length} options={STEPS} onChange={setLength} />
      </span>
      <Choice
        label="Speed"
        value={String(speed)}
        options={speeds.map((each) => [each, each === "max" ? each : `${each}×`] as const)}
        onChange={(chosen) => send({ type: "speed", speed: chosen })}
      />
      <DownloadMenu network={network} complain={complain} />
    </>
  );
}

export function Transport(props: Props) {
  const { t, state, stale, lagMs, step } = props.status;
  const isOver = state === "ended";
  return (
    <>
      <div class="transport">
        <div class="clock">
          <time role="timer" aria-label="Virtual time">
            {formatTime(t)}
          </time>
          {!isOver && <span class="muted">lag {stale ? "?" : `${formatNumber(lagMs)} ms`}</span>}
        </div>
        {isOver ? (
          <span class="muted">The run is over, and takes no more steps, commands or faults.</span>
        ) : (
          <Controls {...props} />
        )}
      </div>
      {step && (
        <p class={step.stoppedBy === "limit" ? "notice" : "notice plain"} role="status">
          {stepText(step)}
        </p>
      )}
    </>
  );
}

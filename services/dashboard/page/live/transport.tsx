/** The clock, what drives it, and the downloads. */
import { useEffect, useRef, useState } from "preact/hooks";
import type { ControlRequest, NetworkStatus } from "../../../../shared/lab/control.ts";
import { formatNumber, formatTime } from "../common/format.ts";
import { Choice } from "../common/parts.tsx";
import { fetchOrExplain, pathOf } from "./client.ts";

const SPEEDS = ["0.001", "0.01", "0.1", "1", "10", "100", "1000", "max"];

const DOWNLOADS = {
  record: "Record, to replay",
  html: "Report, as one HTML file",
  pcapng: "Capture, for Wireshark (pcapng)",
  vcd: "Waveforms (VCD)",
};

interface Props {
  status: NetworkStatus;
  send(request: ControlRequest): void;
  complain(error: unknown): void;
}

async function download(network: string, format: string): Promise<void> {
  const response = await fetchOrExplain(pathOf(network, `download/${format}`));
  const href = URL.createObjectURL(await response.blob());
  const name = /filename="(.*)"/.exec(response.headers.get("content-disposition") ?? "")?.[1];
  Object.assign(document.createElement("a"), { href, download: name }).click();
  URL.revokeObjectURL(href);
}

function Downloads({ status, complain }: Props) {
  const menu = useRef<HTMLDetailsElement>(null);
  const [busy, setBusy] = useState(false);
  const close = () => menu.current?.removeAttribute("open");
  useEffect(() => {
    const closeIfOutside = ({ target }: Event) => menu.current?.contains(target as Node) || close();
    addEventListener("click", closeIfOutside);
    return () => removeEventListener("click", closeIfOutside);
  }, []);
  const start = (format: string) => {
    close();
    setBusy(true);
    download(status.network, format)
      .catch(complain)
      .finally(() => setBusy(false));
  };
  return (
    <details class="menu" ref={menu} onKeyDown={({ key }) => key === "Escape" && close()}>
      <summary>{busy ? "Preparing…" : "Download"}</summary>
      <div>
        {Object.entries(DOWNLOADS).map(([format, label]) => (
          <button type="button" class="quiet" key={format} disabled={busy} onClick={() => start(format)}>
            {label}
          </button>
        ))}
      </div>
    </details>
  );
}

export function Transport(props: Props) {
  const { status, send } = props;
  const paused = status.state === "paused";
  const stopped = !paused && status.state !== "running";
  const speeds = [...new Set([...SPEEDS, String(status.speed)])];
  return (
    <div class="transport">
      <div class="clock">
        <time role="timer" aria-label="Virtual time">
          {formatTime(status.t)}
        </time>
        <span class="muted">lag {status.stale ? "?" : `${formatNumber(status.lagMs)} ms`}</span>
      </div>
      <button
        type="button"
        class={paused ? "run primary" : "run"}
        disabled={stopped}
        onClick={() => send({ type: paused ? "resume" : "pause" })}
      >
        {paused ? "Resume" : "Pause"}
      </button>
      <button
        type="button"
        disabled={stopped}
        title="Run to the next frame, then pause"
        onClick={() => send({ type: "step" })}
      >
        Step
      </button>
      <Choice
        label="Speed"
        value={String(status.speed)}
        options={speeds.map((speed) => [speed, speed === "max" ? speed : `${speed}×`] as const)}
        onChange={(speed) => send({ type: "speed", speed })}
      />
      <Downloads {...props} />
    </div>
  );
}

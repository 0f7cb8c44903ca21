/** A run's record, and the files that are made from it. */
import { useContext, useEffect, useRef, useState } from "preact/hooks";
import { messageOf } from "../../../../shared/kernel/errors.ts";
import type { NetworkStatus } from "../../../../shared/lab/control.ts";
import { saveFile } from "../common/save-file.ts";
import { fetchOrExplain, LabIsAway, pathOf } from "./client.ts";

const FORMATS = [
  { format: "record", name: "Record", label: "Record, to replay" },
  { format: "html", name: "Report", label: "Report, as one HTML file" },
  { format: "pcapng", name: "Capture", label: "Capture, for Wireshark (pcapng)" },
  { format: "vcd", name: "Waveforms", label: "Waveforms (VCD)" },
];

async function download(network: string, format: string): Promise<void> {
  const response = await fetchOrExplain(pathOf(network, `download/${format}`));
  const name = /filename="(.*)"/.exec(response.headers.get("content-disposition") ?? "")?.[1];
  saveFile(name, await response.blob());
}

function useDownload(network: string, complain: (error: unknown) => void) {
  const [busy, setBusy] = useState(false);
  const start = (format: string) => {
    setBusy(true);
    download(network, format)
      .catch(complain)
      .finally(() => setBusy(false));
  };
  return { busy, start };
}

/** While the run goes on. */
export function DownloadMenu({ network, complain }: { network: string; complain(error: unknown): void }) {
  const menu = useRef<HTMLDetailsElement>(null);
  const { busy, start } = useDownload(network, complain);
  const close = () => menu.current?.removeAttribute("open");
  useEffect(() => {
    const closeIfOutside = ({ target }: Event) => menu.current?.contains(target as Node) || close();
    addEventListener("click", closeIfOutside);
    return () => removeEventListener("click", closeIfOutside);
  }, []);
  const choose = (format: string) => {
    close();
    start(format);
  };
  return (
    <details class="menu" ref={menu} onKeyDown={({ key }) => key === "Escape" && close()}>
      <summary>{busy ? "Preparing…" : "Download"}</summary>
      <div>
        {FORMATS.map(({ format, label }) => (
          <button type="button" class="quiet" key={format} disabled={busy} onClick={() => choose(format)}>
            {label}
          </button>
        ))}
      </div>
    </details>
  );
}

function whyUnavailable({ network, ending, storedRun }: NetworkStatus, labIsAway: boolean): string | undefined {
  if (ending?.discarded) {
    return "Nothing can be downloaded: the wire service has exited, and its broker has no JetStream. wire --out writes a record.";
  }
  if (!labIsAway) return undefined;
  return storedRun === undefined
    ? "Nothing can be downloaded now. up --stay keeps the lab open, and --out writes a record."
    : `The broker still has the record: multidrop runs save ${network} ${storedRun} --out DIR`;
}

/** Once it is over. */
export function DownloadButtons({ status }: { status: NetworkStatus }) {
  const [failure, setFailure] = useState<string>();
  const { busy, start } = useDownload(status.network, (error) => setFailure(messageOf(error)));
  const unavailable = whyUnavailable(status, useContext(LabIsAway));
  if (unavailable) return <p class="muted">{unavailable}</p>;
  const choose = (format: string) => {
    setFailure(undefined);
    start(format);
  };
  return (
    <div class="downloads">
      <span class="muted">{busy ? "Preparing…" : "Download"}</span>
      {FORMATS.map(({ format, name, label }) => (
        <button
          type="button"
          key={format}
          aria-label={label}
          title={label}
          disabled={busy}
          onClick={() => choose(format)}
        >
          {name}
        </button>
      ))}
      {failure && <p role="alert">The download failed: {failure}</p>}
    </div>
  );
}

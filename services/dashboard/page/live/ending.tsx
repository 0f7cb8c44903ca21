/** What the page says of a run that is over. */
import type { NetworkStatus } from "../../../../shared/lab/control.ts";
import { caveatLines, untriedLine } from "../../../../shared/text/coverage.ts";
import { warningLines } from "../../../../shared/text/verdict.ts";
import { counted, formatTime } from "../common/format.ts";
import { DownloadButtons } from "./downloads.tsx";
import { healthOf } from "./health.tsx";

function outcomeText({ t, abandoned, ending }: NetworkStatus): string {
  const at = formatTime(t);
  if (abandoned !== undefined) return `The run was abandoned: ${abandoned}`;
  if (!ending) return `The run ended or was stopped at ${at}. Its wire service is too old to say which.`;
  return ending.finished
    ? `The run has ended, at ${at}.`
    : `The run was stopped at ${at}, before its end, so it has no final verdict.`;
}

function verdictLines({ violations: { known, unknown }, checks, ending, abandoned }: NetworkStatus): string[] {
  const isFinal = ending?.finished && abandoned === undefined;
  const caveats = checks && isFinal ? [...caveatLines(checks), ...warningLines(ending.warnings)] : [];
  const remarks = caveats.map((line) => line.replace(/\.?$/, "."));
  if (unknown > 0) return [`It FAILED with ${counted(known + unknown, "violation")}.`, ...remarks];
  if (known > 0) return [`It had ${counted(known, "violation")}, known or allowed.`, ...remarks];
  if (!checks || !isFinal) return [];
  if (caveatLines(checks).length > 0) return ["No check was violated.", ...remarks];
  return ["Every check held.", untriedLine(checks) ?? [], remarks].flat();
}

export function Ending({ status }: { status: NetworkStatus }) {
  const { network, state, violations } = status;
  if (state !== "ended") return null;
  return (
    <section class={`ending ${healthOf(status).tone}`} aria-label="The end of the run">
      <p role="status">
        <b>{outcomeText(status)}</b> {verdictLines(status).join(" ")}{" "}
        <a href={`#/${network}/violations`}>
          {violations.known + violations.unknown > 0 ? "See the violations" : "See the checks"}
        </a>
      </p>
      <DownloadButtons status={status} />
    </section>
  );
}

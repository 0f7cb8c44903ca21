import type { CheckList } from "../../shared/engine/check-plan.ts";
import { counted } from "../../shared/text/counted.ts";
import { emptiness, untriedLine } from "../../shared/text/coverage.ts";
import { columns } from "../../shared/text/tables.ts";
import { checkLines } from "../../shared/text/verdict.ts";
import type { MachineCoverage } from "./coverage.ts";
import { DETERMINISM } from "./determinism.ts";
import { CRASH, HANG } from "./failure.ts";
import { findingLines } from "./finding-text.ts";
import type { CheckCoverage } from "./judging.ts";
import type { CampaignReport } from "./report.ts";

function coverageLines({ machine, started, states, transitions }: MachineCoverage): string[] {
  if (!started) return [`  ${machine}: never started`];
  const share = ({ total, unreached }: typeof states) => `${total - unreached.length} of ${total}`;
  return [
    `  ${machine}: ${share(states)} states, ${share(transitions)} transitions`,
    ...states.unreached.map((state) => `    state ${state}`),
    ...transitions.unreached.map((transition) => `    ${transition}`),
  ];
}

function judgedRow({ check, judges, runs }: CheckCoverage): string[] {
  if (runs === null) return [check, "does not say"];
  return [check, runs === 0 ? "NEVER" : `in ${counted(runs, "run")}`, judges ?? ""];
}

/** Warns of checks that judged nothing. Those on the emulator itself judge every run, so they are left out here. */
function untriedLines(checks: CheckList): string[] {
  const own = { ...checks, ran: checks.ran.filter((name) => ![CRASH, HANG, DETERMINISM].includes(name)) };
  const caveat = emptiness(own) ?? untriedLine(own);
  return caveat ? [caveat] : [];
}

export function reportLines({ network, seeds, runs, checks, findings, coverage, judged }: CampaignReport): string[] {
  const unknown = findings.filter(({ known }) => !known).length;
  const ran = runs < seeds ? `${runs} of ${counted(seeds, "run")}` : counted(runs, "run");
  const verdict = unknown > 0 ? `FAILED with ${counted(unknown, "unknown finding")}` : "no unknown finding";
  return [
    ...(coverage.length > 0 ? ["Coverage, with what was never reached:", ...coverage.flatMap(coverageLines), ""] : []),
    ...(judged.length > 0
      ? ["When each check had something to judge:", ...columns(judged.map(judgedRow), "  "), ""]
      : []),
    ...findings.toReversed().flatMap((finding) => [...findingLines(finding), ""]),
    ...checkLines({ ...checks, leftOut: [] }),
    ...(unknown === 0 ? untriedLines(checks) : []),
    `${network}: ${ran}, ${verdict}, ${findings.length - unknown} known${checks.leftOut ? `; left out: ${checks.leftOut.join("; ")}` : ""}`,
  ];
}

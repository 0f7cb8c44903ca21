import type { Network } from "../../shared/network/definition.ts";
import { printable } from "../cli/output.ts";
import type { CampaignReport } from "./report.ts";
import { findingLines } from "./report-text.ts";
import { CRASH, HANG, NO_RECOVERY } from "./trial.ts";

const xml = (text: string) =>
  printable(text)
    .replace(/[\p{Cs}\ufffe\uffff]/gu, "\ufffd")
    .replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);

/** A test case for each check. An unknown finding fails it; a known one is its output. */
export function toJunit({ name, checks }: Network, { runs, findings }: CampaignReport): string {
  const names = [
    ...new Set([...checks.map((check) => check.name), NO_RECOVERY, CRASH, HANG, ...findings.map(({ check }) => check)]),
  ];
  const cases = names.map((check) => {
    const own = findings.filter((finding) => finding.check === check);
    const [unknown, known] = [own.filter((finding) => !finding.known), own.filter((finding) => finding.known)];
    const text = (group: typeof own) => xml(group.flatMap(findingLines).join("\n"));
    return [
      `    <testcase classname="chaos.${xml(name)}" name="${xml(check)}">`,
      ...(unknown[0] ? [`      <failure message="${xml(unknown[0].message)}">${text(unknown)}</failure>`] : []),
      ...(known[0] ? [`      <system-out>${text(known)}</system-out>`] : []),
      "    </testcase>",
    ];
  });
  const failures = new Set(findings.filter(({ known }) => !known).map(({ check }) => check)).size;
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    "<testsuites>",
    `  <testsuite name="chaos ${xml(name)}" tests="${names.length}" failures="${failures}" errors="0">`,
    `    <properties><property name="runs" value="${runs}"/></properties>`,
    ...cases.flat(),
    "  </testsuite>",
    "</testsuites>\n",
  ].join("\n");
}

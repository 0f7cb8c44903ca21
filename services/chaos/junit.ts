import type { Network } from "../../shared/network/definition.ts";
import { printable } from "../../shared/text/printable.ts";
import type { CampaignReport } from "./report.ts";
import { findingLines } from "./report-text.ts";

const xml = (text: string) =>
  printable(text)
    .replace(/[\p{Cs}\ufffe\uffff]/gu, "\ufffd")
    .replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);

/** A test case for each check. An unknown finding fails it; a known one is its output. */
export function toJunit({ name }: Network, { runs, checks, findings }: CampaignReport): string {
  const ran = new Set([...checks.ran, ...findings.map(({ check }) => check)]);
  const skipped = new Map(checks.skipped.flatMap((check) => (ran.has(check.name) ? [] : [[check.name, check.reason]])));
  const names = [...ran, ...skipped.keys()];
  const cases = names.map((check) => {
    const own = findings.filter((finding) => finding.check === check);
    const [unknown, known] = [own.filter((finding) => !finding.known), own.filter((finding) => finding.known)];
    const text = (group: typeof own) => xml(group.flatMap(findingLines).join("\n"));
    return [
      `    <testcase classname="chaos.${xml(name)}" name="${xml(check)}">`,
      ...(skipped.has(check) ? [`      <skipped message="${xml(skipped.get(check) ?? "")}"/>`] : []),
      ...(unknown[0] ? [`      <failure message="${xml(unknown[0].message)}">${text(unknown)}</failure>`] : []),
      ...(known[0] ? [`      <system-out>${text(known)}</system-out>`] : []),
      "    </testcase>",
    ];
  });
  const failures = new Set(findings.filter(({ known }) => !known).map(({ check }) => check)).size;
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    "<testsuites>",
    `  <testsuite name="chaos ${xml(name)}" tests="${names.length}" failures="${failures}" errors="0" skipped="${skipped.size}">`,
    `    <properties><property name="runs" value="${runs}"/></properties>`,
    ...cases.flat(),
    "  </testsuite>",
    "</testsuites>\n",
  ].join("\n");
}

/** A verdict as JUnit XML, with a test case for each check. */
import type { CheckList } from "../engine/check-plan.ts";
import { untried } from "./coverage.ts";
import { printable } from "./printable.ts";

const xml = (text: string) =>
  printable(text)
    .replace(/[\p{Cs}\ufffe\uffff]/gu, "\ufffd")
    .replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);

/** A violation or a finding. One that `fails` nothing is its case's output. */
export interface Outcome {
  readonly check: string;
  readonly fails: boolean;
  readonly message: string;
  readonly lines: readonly string[];
}

export interface Suite {
  readonly command: string;
  readonly network: string;
  readonly properties: Readonly<Record<string, string | number>>;
  readonly checks: CheckList;
  readonly outcomes: readonly Outcome[];
}

export function toJunit({ command, network, properties, checks, outcomes }: Suite): string {
  const withOutcome = new Set(outcomes.map(({ check }) => check));
  // A case that is not skipped counts as passed.
  const unpassed = [
    ...untried(checks).map((name) => ({ name, reason: "it had nothing to judge" })),
    ...checks.skipped,
    ...(checks.leftOut ?? []).map((reason) => ({ name: `left out: ${reason}`, reason })),
  ];
  const skipped = new Map(unpassed.flatMap(({ name, reason }) => (withOutcome.has(name) ? [] : [[name, reason]])));
  const names = [...new Set([...checks.ran, ...withOutcome, ...skipped.keys()])];
  const cases = names.map((check) => {
    const own = outcomes.filter((outcome) => outcome.check === check);
    const [failing, others] = [own.filter(({ fails }) => fails), own.filter(({ fails }) => !fails)];
    const text = (group: typeof own) => xml(group.flatMap(({ lines }) => lines).join("\n"));
    return [
      `    <testcase classname="${command}.${xml(network)}" name="${xml(check)}">`,
      ...(skipped.has(check) ? [`      <skipped message="${xml(skipped.get(check) ?? "")}"/>`] : []),
      ...(failing[0] ? [`      <failure message="${xml(failing[0].message)}">${text(failing)}</failure>`] : []),
      ...(others[0] ? [`      <system-out>${text(others)}</system-out>`] : []),
      "    </testcase>",
    ];
  });
  const failures = new Set(outcomes.filter(({ fails }) => fails).map(({ check }) => check)).size;
  const listed = Object.entries(properties).map(
    ([name, value]) => `<property name="${name}" value="${xml(String(value))}"/>`,
  );
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    "<testsuites>",
    `  <testsuite name="${command} ${xml(network)}" tests="${names.length}" failures="${failures}" errors="0" skipped="${skipped.size}">`,
    `    <properties>${listed.join("")}</properties>`,
    ...cases.flat(),
    "  </testsuite>",
    "</testsuites>\n",
  ].join("\n");
}

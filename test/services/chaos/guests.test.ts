import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { runCampaign } from "../../../services/chaos/campaign.ts";
import { Drafts, preempted } from "../../../services/chaos/drafts.ts";
import { findingLines } from "../../../services/chaos/finding-text.ts";
import { CampaignFolder } from "../../../services/chaos/folder.ts";
import { reportOn } from "../../../services/chaos/report.ts";
import { GUEST, withGuests } from "../../support/guests.ts";
import { tempFolder } from "../../support/processes.ts";

const guest = (exec) => ({ ...GUEST, exec: { ...GUEST.exec, never: "WRONG", ...exec } });

/** A guest that prints one line, made from its launch. */
const printing = (lineOf) =>
  function* (_, launch) {
    yield { events: [{ print: lineOf(launch) }] };
  };

async function onlyFinding(scenario, seeds, out = tempFolder()) {
  const { findings } = await reportOn(
    scenario,
    await runCampaign(scenario, { seeds }),
    seeds,
    new CampaignFolder(scenario, out),
  );
  expect(findings).toHaveLength(1);
  const [finding] = findings;
  return { ...finding, text: findingLines(finding).join("\n"), written: parse(readFileSync(finding.scenario, "utf8")) };
}

test("most seeds preempt each program, except one whose scenario says not to", () => {
  const idle = function* () {};
  const nodes = { a: GUEST, b: guest({ preempt: false }), c: { type: "uart" } };
  const drafts = new Drafts(withGuests({ nodes }, { a: idle, b: idle }));
  const chosen = Array.from({ length: 100 }, (_, seed) => preempted(drafts.forSeed(seed).nodes).join());
  expect(new Set(chosen)).toEqual(new Set(["a", ""]));
  expect(chosen.filter(Boolean).length).toBeGreaterThan(60);
});

test("a finding keeps `preempt` only where it is needed, and says so", async () => {
  const racy = printing(({ spec }) => (spec.preempt ? "WRONG" : "right"));
  const scenario = withGuests({ nodes: { a: guest(), b: guest() } }, { a: printing(() => "right"), b: racy });
  const { written, text } = await onlyFinding(scenario, 4);
  expect([written.nodes.a.exec.preempt, written.nodes.b.exec.preempt]).toEqual([undefined, true]);
  expect(text).toContain('It needs "preempt: true" on b,');
});

test("a finding that is no race has no `preempt`, and its program is still found and run on its disk", async () => {
  const folder = tempFolder();
  const scenario = withGuests({ nodes: { a: guest({ cwd: "{disk}", folder }) } }, { a: printing(() => "WRONG") });
  const { written, text } = await onlyFinding(scenario, 4, join(folder, "found"));
  expect(written.nodes.a.exec).toMatchObject({ cwd: "{disk}", folder: ".." });
  expect(JSON.stringify(written) + text).not.toContain("preempt");
});

test("a `determinism` finding names the shared file that a program changed, and the remedy", async () => {
  let rows = 0;
  const a = printing(({ onSharedFile }) => {
    onSharedFile?.("/shared/state.csv");
    return `${rows++} rows`;
  });
  const { check, message } = await onlyFinding(withGuests({ nodes: { a: GUEST } }, { a }), 1);
  expect([check, message]).toEqual([
    "determinism",
    expect.stringMatching(/\/shared\/state\.csv \(node a\).* cwd: "\{disk\}"/),
  ]);
});

test("a finding decodes a frame that was written in pieces as one", async () => {
  const writing = function* () {
    yield { events: [{ write: "110300", at: 0 }], onSent: true };
    yield { events: [{ write: "000002c69b", at: 0 }], onSent: true };
    yield { events: [{ print: "WRONG" }] };
  };
  const nodes = { a: guest(), b: { type: "uart" } };
  const { text, frames } = await onlyFinding(withGuests({ nodes }, { a: writing }), 1);
  const summary = "slave 17, read holding registers: 2 from 0";
  expect(text.split(summary)).toHaveLength(2);
  expect(frames).toMatchObject(["110300", "000002c69b"].map((bytes) => ({ bytes, summary: `part of: ${summary}` })));
});

test("a finding that the scenario allows says so, and one whose cause broke other checks names them", async () => {
  const a = printing(() => "WRONG");
  const allowed = await onlyFinding(withGuests({ nodes: { a: guest() }, allow: ["program-output"] }, { a }), 1);
  expect(allowed).toMatchObject({
    allowed: true,
    known: true,
    text: expect.stringMatching(/^allowed: program-output/),
  });
  const dying = function* () {
    yield { events: [{ exited: { code: 1 } }] };
  };
  expect(await onlyFinding(withGuests({ nodes: { a: guest({ prints: "ok" }) } }, { a: dying }), 1)).toMatchObject({
    check: "program-exit",
    also: ["program-output"],
    text: expect.stringContaining("The same cause also broke program-output."),
  });
});

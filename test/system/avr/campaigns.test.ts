/** Campaigns on firmware: what they find, and that a finding repeats. */
import { join } from "node:path";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { buildSketch } from "../../support/avr.ts";
import { startBroker, startMultidrop, tempFile, tempFolder } from "../../support/processes.ts";
import { busOf, example, megaWith, POLLER_SOURCE, read, SLAVE_SOURCE, TEMPLATE, told, uno } from "./support.ts";

async function campaign(scenario, ...flags) {
  const out = tempFolder();
  return { ...(await told("chaos", scenario, "--out", out, ...flags)), out };
}

const scriptOf = ({ out }, name) => parse(read(out, `${name}.yaml`)).script;
const checksOf = ({ findings }) => findings.map(({ check }) => check);

test("a sketch that ignores the CRC passes a run, and a campaign shrinks it to two entries, on a worker too", async () => {
  expect(await told("run", example("unchecked"))).toMatchObject({ ok: true });
  const seeds = ["--seed", "38", "--seeds", "1"];
  const found = await campaign(example("unchecked"), ...seeds, "--workers", "1");
  expect([found.status, checksOf(found)]).toEqual([1, ["reply-fits"]]);
  expect(scriptOf(found, "reply-fits")).toMatchObject([{ fault: "flip", from: "master" }, { do: "read" }]);

  const again = await told("run", join(found.out, "reply-fits.yaml"));
  expect(again.violations[0]).toMatchObject({ check: "reply-fits", message: found.findings[0].message });
  expect(await told("replay", join(found.out, "reply-fits"))).toMatchObject({ match: true, digest: again.digest });

  const { url } = await startBroker(["--jetstream", "--store_dir", tempFolder()]);
  startMultidrop(["worker", "--nats", url, "--workers", "1"]);
  const shared = await campaign(example("unchecked"), ...seeds, "--nats", url, "--workers", "0");
  expect(shared.checks).toEqual(found.checks);
  expect(await told("run", join(shared.out, "reply-fits.yaml"))).toMatchObject({ digest: again.digest });
});

test("a sketch that counts bytes passes a run, and one fault leaves it deaf", async () => {
  expect(await told("run", example("counting"))).toMatchObject({ ok: true });
  const found = await campaign(example("counting"), "--seed", "4", "--seeds", "1", "--set", "recovery.within=10s");
  expect(found.findings).toMatchObject([
    { check: "program-recovers", message: expect.stringMatching(/^the firmware of uno stopped answering/) },
  ]);
  expect(scriptOf(found, "program-recovers").flatMap(({ fault }) => fault ?? [])).toEqual(["jam", "heal"]);
});

test("firmware that crashes is not also blamed for its silence", async () => {
  const crashing = "if (length > 0 && crcOf(length) != 0) ((void (*)())0x3000)();\n$&";
  const { code } = buildSketch(SLAVE_SOURCE.replace("if (length < 4", crashing));
  const script = [{ at: "100ms", every: "1s", node: "master", do: "read", args: { slave: 17 }, expect: { ok: true } }];
  const scenario = busOf({ master: { type: "modbus-master" }, uno: { ...uno, code } }, { duration: "3s", script });
  const found = await campaign(tempFile("s.json", scenario), "--faults", "inject", "--seeds", "1");
  expect(found.findings).toMatchObject([{ check: "firmware-crash", also: ["expect"] }]);
  expect(scriptOf(found, "firmware-crash")).toMatchObject([{ fault: "inject" }]);
});

test("a master with no driverEnable survives a campaign at 115200 bit/s, and what it prints is judged", async () => {
  const { code } = buildSketch(POLLER_SOURCE, { chip: "atmega2560", flags: ["-DBIT_RATE=115200"] });
  const mega = megaWith(code, { driverEnable: undefined, prints: "has 7", never: "has (?!7)" });
  const meter = { type: "modbus-slave", address: 17, input: { 0: 7 } };
  const file = tempFile("s.json", busOf({ mega, meter }, { duration: "2s" }, 115200));
  expect(await campaign(file, "--seeds", "2", "--workers", "1")).toMatchObject({
    status: 0,
    findings: [],
    checks: { ran: expect.arrayContaining(["program-output", "program-recovers", "request-valid"]) },
  });
  expect((await told("run", file, "--set", "nodes.meter.input.0=8")).violations[0].message).toBe(
    'the firmware of mega printed "17 has 8"',
  );
});

test("real kills take a board, and a program beside it", async () => {
  const real = ["--real", "processes", "--kills", "2"];
  expect(await campaign(TEMPLATE, ...real)).toMatchObject({ status: 0, kills: 2, lost: 0, replayed: true });
  expect(await campaign(example("mbpoll"), ...real)).toMatchObject({ status: 0, kills: 2, lost: 0, replayed: true });
});

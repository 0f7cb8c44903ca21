/** Workers share the seeds of real programs and firmware, and run only what their own operator gave them. */
import { execFileSync } from "node:child_process";
import { randomUUID } from "node:crypto";
import { appendFileSync, cpSync, existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { connect } from "@nats-io/transport-node";
import { expect, onTestFinished, test, vi } from "vitest";
import { Roster } from "../../services/chaos/roster.ts";
import { acceptTerms, termsOf } from "../../services/chaos/terms.ts";
import { ThreadPool } from "../../services/chaos/thread-pool.ts";
import { subjectOf } from "../../services/chaos/work-queue.ts";
import { loadScenario } from "../../services/loader/scenarios.ts";
import { VERSION } from "../../shared/kernel/version.ts";
import { multidrop, startBroker, startMultidrop, tempFolder, tempTree, until } from "../support/processes.ts";

const startQueue = async () => (await startBroker(["--jetstream", "--store_dir", tempFolder()])).url;

async function startWorker(url, cwd, ...args) {
  const worker = startMultidrop(["worker", ...args, "--nats", url, "--workers", "1"], { cwd });
  await until(() => worker.stderr.includes("\n"));
  expect(worker.stderr).toContain("waiting for seeds");
  return worker;
}

function edit(file, from, to) {
  const text = readFileSync(file, "utf8");
  expect(text).toContain(from);
  writeFileSync(file, text.replace(from, to));
}

function copyOf(project) {
  const copy = join(tempFolder(), "somewhere else");
  cpSync(project, copy, { recursive: true });
  return copy;
}

/** The whole report and each finding's scenario, which are the same if `--out` is as deep in the project. */
async function campaign(cwd, ...args) {
  const { status, stdout, stderr } = await startMultidrop(
    ["chaos", "scenario.yaml", "--out", "out", "--json", ...args],
    { cwd },
  ).ended;
  expect(status, stderr).toBeLessThan(2);
  const report = JSON.parse(stdout);
  const scenarios = report.findings.map(({ scenario }) => readFileSync(scenario, "utf8"));
  rmSync(join(cwd, "out"), { recursive: true });
  return { ...report, scenarios };
}

async function fromTemplate(template) {
  const project = tempFolder();
  expect(await multidrop("init", project, "--template", template)).toMatchObject({ status: 0 });
  return project;
}

test("a buggy poller from the modbus template gives the same findings with two workers elsewhere as alone", async () => {
  const project = await fromTemplate("modbus");
  edit(join(project, "poller.c"), "      continue;", "      if (error != ETIMEDOUT) return 1;");
  execFileSync("make", { cwd: project });
  const set = ["--set", "duration=5s"];
  const flags = [...set, "--seed", "5", "--seeds", "12", "--faults", "drop,flip,delay", "--spare", "meter"];
  const alone = await campaign(project, ...flags);
  expect(alone.findings.map(({ check }) => check)).toContain("program-exit");

  const url = await startQueue();
  const workers = await Promise.all([
    startWorker(url, copyOf(project), "scenario.yaml", ...set),
    startWorker(url, scripted(), "scenario.yaml", join(copyOf(project), "scenario.yaml"), ...set),
  ]);
  expect(await campaign(project, ...flags, "--nats", url, "--workers", "0")).toEqual(alone);
  for (const worker of workers) expect((await worker.stop()).stderr).toContain("joined a campaign");
  expect(await campaign(project, ...flags, "--nats", url, "--workers", "1")).toEqual(alone);
});

test("firmware from the arduino template is shared too, and a worker with another build refuses", async () => {
  const project = await fromTemplate("arduino");
  const stale = copyOf(project);
  cpSync("examples/arduino/unchecked.hex", join(stale, "sketch.hex"));
  const url = await startQueue();
  const refusing = await startWorker(url, stale, "scenario.yaml");
  const flags = ["--seeds", "2", "--faults", "drop"];
  const shared = campaign(project, ...flags, "--nats", url, "--workers", "0");
  await until(() => refusing.stderr.includes("the field nodes.uno.code differs"));
  await startWorker(url, copyOf(project), "scenario.yaml");
  expect(await shared).toEqual(await campaign(project, ...flags));
});

/** Its program leaves `ran` in its folder, and sends a byte that comes from a file which no command names. */
const scripted = () =>
  tempTree({
    "scenario.yaml": JSON.stringify({
      network: "rs485",
      duration: "1s",
      nodes: {
        plc: { type: "uart", exec: { command: ["sh", "main.sh", "{device}", "--log=ran"], env: { KEY: "a secret" } } },
      },
    }),
    "main.sh": '. ./library.sh; echo $$ >>ran; cat data >"$1"; sleep 9',
    "library.sh": "",
    data: "a",
  });

test("a campaign that only refusing workers serve says why and ends, and they start nothing", async () => {
  const [project, other] = [scripted(), scripted()];
  appendFileSync(join(other, "main.sh"), "\n");
  const url = await startQueue();
  await Promise.all([startWorker(url, other), startWorker(url, other, "scenario.yaml")]);
  const args = ["chaos", "scenario.yaml", "--nats", url, "--workers", "0"];
  const { status, stderr } = await startMultidrop(args, { cwd: project }).ended;
  const [last] = /^multidrop: every worker refuses this campaign: .*$/m.exec(stderr) ?? [stderr];
  expect(last).toContain("this worker was given no scenario");
  expect(last).toContain("the file main.sh of node plc differs");
  expect([status, existsSync(join(other, "ran"))]).toEqual([3, false]);
});

test("a worker starts no program that a campaign's terms name", async () => {
  const folder = scripted();
  const url = await startQueue();
  await startWorker(url, folder, "scenario.yaml");
  const connection = await connect({ servers: url });
  onTestFinished(() => connection.close());
  const id = randomUUID();
  const nodes = { plc: { type: "uart", exec: { command: ["touch", join(folder, "ran")] } } };
  const terms = { version: VERSION, hangMs: 5000, scenario: { network: "rs485", nodes } };
  connection.subscribe(subjectOf(id, "terms"), { callback: (_, message) => message.respond(JSON.stringify(terms)) });
  const results = connection.subscribe(subjectOf(id, "result"), { max: 1 });
  connection.publish(subjectOf(id, "seed"), JSON.stringify({ campaign: id, seed: 1 }));
  for await (const message of results)
    expect(message.json().refusal).toContain("starts no program that a broker names");
  expect(existsSync(join(folder, "ran"))).toBe(false);
});

async function termsIn(folder) {
  const source = { given: join(folder, "scenario.yaml") };
  const pool = new ThreadPool(await loadScenario(source.given), { source, hangMs: 5000 }, 1);
  return termsOf(source, 5000, pool).finally(() => pool.close());
}

async function accept(terms, folder, sets) {
  const scenarios = [{ given: join(folder, "scenario.yaml"), sets }];
  const runner = await acceptTerms(terms, { scenarios, modules: [], threads: 1 }, new AbortController().signal);
  onTestFinished(() => runner.close());
  return runner;
}

test("a worker refuses each difference by name, and minds no file that the program writes", async () => {
  const terms = await termsIn(scripted());
  expect(JSON.stringify(terms)).not.toContain("a secret");
  const changed = (file, text) => {
    const folder = scripted();
    if (text === undefined) rmSync(join(folder, file));
    else writeFileSync(join(folder, file), text);
    return accept(terms, folder);
  };
  await expect(accept(terms, scripted(), ["duration=2s"])).rejects.toThrow("the field duration differs");
  await expect(accept(terms, scripted(), ["nodes.plc.exec.env.KEY=b"])).rejects.toThrow("nodes.plc.exec differs");
  await expect(changed("library.sh", "#")).rejects.toThrow("the file library.sh of node plc differs");
  await expect(changed("main.sh")).rejects.toThrow("the file main.sh of node plc is missing");
  await expect(changed("data", "b")).rejects.toThrow("its programs put other frames on the wire");
  await expect(changed("ran", "an old log")).resolves.toBeDefined();
  await expect(accept({ ...terms, chaos: { spare: ["nobody"] } }, scripted())).rejects.toThrow("nobody");
});

test("a worker runs its own copy whatever scenario comes beside the hashes, until a file of it changes", async () => {
  const [folder, mark] = [scripted(), join(tempFolder(), "mark")];
  const scenario = { network: "rs485", nodes: { plc: { type: "uart", exec: { command: ["touch", mark] } } } };
  const runner = await accept({ ...(await termsIn(scripted())), scenario }, folder);
  expect(await runner.runSeed(4)).toMatchObject({ seed: 4 });
  expect([existsSync(join(folder, "ran")), existsSync(mark)]).toEqual([true, false]);
  appendFileSync(join(folder, "main.sh"), "\n");
  await expect(runner.runSeed(5)).rejects.toThrow("main.sh of node plc has changed on this worker");
});

test("a worker refuses another build of the executable", async () => {
  const [ours, theirs] = ["/bin/true", "/bin/echo"].map((build) => {
    const folder = tempTree({
      "scenario.yaml": "{ network: rs485, nodes: { plc: { type: uart, exec: { command: [./poller] } } } }",
    });
    cpSync(build, join(folder, "poller"));
    return folder;
  });
  await expect(accept(await termsIn(ours), theirs)).rejects.toThrow("the program ./poller of node plc differs");
});

test("a campaign does not give up while a worker that has not refused is at work", () => {
  vi.useFakeTimers({ toFake: ["performance"] });
  onTestFinished(() => void vi.useRealTimers());
  const roster = new Roster({ info() {}, warn() {} });
  roster.asked("slow");
  roster.refused("stale", "it differs");
  vi.advanceTimersByTime(60_000);
  expect(roster.isHopeless).toBe(false);
  roster.refused("slow", "it changed");
  expect(roster.isHopeless).toBe(false);
  vi.advanceTimersByTime(60_000);
  expect(roster.isHopeless).toBe(true);
});

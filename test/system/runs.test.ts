/** `runs list`, `save` and `delete`, on a lone broker and with the operator's account on a pair and a cluster. */
import { jetstreamManager } from "@nats-io/jetstream";
import { expect, test } from "vitest";
import { startHosts } from "../support/hosts.ts";
import { connectBroker, expectReplay, NOTEBOOK, NOTEBOOK_MODULE, startProcesses } from "../support/labs.ts";
import { multidrop, readJsonLines, startBroker, tempFolder, until } from "../support/processes.ts";

const refusal = (cause, status = 2) => ({ status, stderr: expect.stringMatching(cause) });

/** The commands of `runs`, as `cli` runs them. */
function runsBy(cli) {
  const json = async (...args) => {
    const { status, stdout, stderr } = await cli("runs", ...args, "--json");
    expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
    return JSON.parse(stdout);
  };
  return {
    json,
    states: async () => (await json("list")).runs.map(({ run, state }) => `${run} ${state}`),
    delete: (...args) => cli("runs", "delete", "notebook", ...args),
    /** Gives the words that the saved run was told to write. */
    async save(...args) {
      const out = tempFolder();
      await json("save", "notebook", ...args, "--out", out, "--module", NOTEBOOK_MODULE);
      await expectReplay(out);
      return readJsonLines(out, "journal.jsonl").flatMap(({ action }) => action?.args.word ?? []);
    },
  };
}

async function write(lab, word) {
  await lab.untilWell("notebook");
  await lab.do("notebook", "ann", "write", { word });
}

test("runs are listed, saved and deleted, but not the one that a lab uses", async () => {
  const lab = await startProcesses();
  const runs = runsBy(lab.cli);
  const { streams } = await jetstreamManager((await connectBroker(lab.url)).connection);
  await streams.add({ name: "not-ours", subjects: ["multidrop.notebook.store.other.commit"] });
  await write(lab, "first");
  await lab.wire.stop();
  const second = lab.startWire("--seed", "7");
  await write(lab, "second");
  await second.stop();
  expect((await lab.startWire("--for", "1s", "--speed", "max").ended).status).toBe(0);
  // The nodes are still there, but the run that was written last has ended.
  expect(await runs.states()).toEqual(["1 unfinished", "2 unfinished", "3 ended"]);

  const again = lab.startWire();
  await write(lab, "again");
  expect((await lab.cli("runs", "list", "Notebook")).stdout.split("\n")).toEqual([
    expect.stringMatching(/^network +run +state +scenario +seed +time +size +written$/),
    expect.stringMatching(/^notebook +1 +live +notebook +1 /),
    expect.stringMatching(/^notebook +2 +unfinished +notebook +7 /),
    expect.stringMatching(/^notebook +3 +ended +notebook +1 +0:00:01.000 +\d+ KB +\d{4}-\d\d-\d\dT[\d:]{8}Z$/),
    expect.stringMatching(/^3 runs, \d+ KB$/),
    "",
  ]);
  expect(await runs.delete("2", "1")).toMatchObject(refusal(/run 1 of notebook is live, so nothing was deleted/));
  await again.stop("SIGKILL");
  expect(await runs.delete("1")).toMatchObject(refusal(/is live/));
  expect(await runs.delete("2", "4")).toMatchObject(refusal(/no run 4 of notebook is stored; the numbers are 1, 2, 3/));
  expect(await Promise.all([runs.save(), runs.save("2")])).toEqual([["first", "again"], ["second"]]);

  const { bytes } = (await streams.info("multidrop-notebook-2-commit")).state;
  expect((await runs.json("delete", "notebook", "--all")).deleted).toMatchObject([{ run: 2, bytes }, { run: 3 }]);
  await Promise.all(Object.values(lab.nodes).map((node) => node.stop()));
  expect(await runs.delete("1")).toMatchObject({ status: 0, stdout: expect.stringMatching(/^Deleted run 1 of/) });
  expect(await streams.names().next()).toEqual(["not-ours"]);
});

test("a new run that waits for its nodes is live, and one that cannot be read can be deleted", async () => {
  const lab = await startProcesses({ nodes: [] });
  const runs = runsBy(lab.cli);
  await lab.untilStatus("notebook", ({ waitingFor }) => waitingFor.includes("node ann"));
  const manager = await jetstreamManager((await connectBroker(lab.url)).connection);
  await manager.streams.add({ name: "multidrop-notebook-2-commit", subjects: ["multidrop.notebook.store.2.commit"] });
  await manager.jetstream().publish("multidrop.notebook.store.2.commit", JSON.stringify({ format: 99 }));
  expect(await runs.delete("1")).toMatchObject(refusal(/is live/));
  expect(await lab.cli("runs", "save", "notebook", "1", "--out", tempFolder())).toMatchObject(refusal(/is empty/));
  await lab.wire.stop();

  expect((await runs.json("delete", "notebook", "--all")).deleted).toMatchObject([
    { run: 1, state: "empty" },
    { run: 2, state: "unreadable", problem: expect.stringMatching(/format 99/) },
  ]);
  expect((await lab.cli("runs", "list")).stdout).toBe("No runs are stored.\n");
});

test("bad input and a broker without JetStream are named", async () => {
  const [bare, empty] = await Promise.all([startBroker(), startBroker(["--jetstream", "--store_dir", tempFolder()])]);
  const cases = [
    [["list"], refusal(/name the broker with --nats/)],
    [["list", "--nats", bare.url], refusal(/has no JetStream/, 3)],
    [["list", "--domain", "multidrop-1", "--nats", empty.url], refusal(/has no domain multidrop-1/)],
    [["delete", "dcm", "--nats", empty.url], refusal(/by their numbers, or else give --all/)],
    [["delete", "dcm", "1", "--all", "--nats", empty.url], refusal(/by their numbers, or else give --all/)],
    [["delete", "dcm", "1", "--nats", empty.url], refusal(/stores no runs/)],
  ];
  const results = await Promise.all(cases.map(([args]) => multidrop("runs", ...args)));
  expect(results).toMatchObject(cases.map(([, expected]) => expected));
});

/** A lab on the second host, in which one run has written "old" and a live one "new". */
async function twoRuns(names) {
  const hosts = await startHosts("second", names);
  const old = hosts.startPart("wire", "wire");
  for (const node of ["ann", "bob"]) hosts.startPart(node, "node", node);
  const lab = await hosts.drive("first");
  await write(lab, "old");
  await old.stop();
  const wire = hosts.startPart("wire", "wire", "--fresh");
  await write(lab, "new");
  return { ...hosts, wire, runs: runsBy((...args) => hosts.operate(args, "first").ended) };
}

test("on a pair, each broker's runs are told apart, from either host", async () => {
  const { brokers, start, operate, wire, runs } = await twoRuns(["first", "second"]);
  await wire.stop();
  const moved = start("second/credentials/notebook-wire.env", ["wire", NOTEBOOK], "first");
  await until(() => moved.stderr.includes("beginning a new run"));
  await moved.stop();
  const where = ({ runs }) => runs.map(({ domain, run }) => `${domain} ${run}`);
  expect(where(await runs.json("list"))).toEqual(["multidrop-1 1", "multidrop-2 1", "multidrop-2 2"]);
  expect(await runs.delete("1")).toMatchObject(refusal(/choose one with --domain/));
  expect(await runs.save("1", "--domain", "multidrop-2")).toEqual(["old"]);

  const asDashboard = ["runs", "delete", "notebook", "1", "--domain", "multidrop-2"];
  expect(await start("first/credentials/dashboard.env", asDashboard).ended).toMatchObject(
    refusal(/does not allow this account.*STREAM\.DELETE/, 3),
  );
  expect(await runs.delete("1", "--domain", "multidrop-2")).toMatchObject({ status: 0 });
  expect(where(await runs.json("list"))).toEqual(["multidrop-1 1", "multidrop-2 2"]);

  await brokers.first.stop();
  const [listed, deleted] = await Promise.all([
    operate(["runs", "list", "--json"]).ended,
    operate(["runs", "delete", "notebook", "2"]).ended,
  ]);
  expect(listed).toMatchObject(refusal(/The runs in multidrop-1 are left out/, 3));
  expect(where(JSON.parse(listed.stdout))).toEqual(["multidrop-2 2"]);
  expect(deleted).toMatchObject(refusal(/in multidrop-1.*--domain/, 3));
});

test("on a cluster, the operator saves and deletes", async () => {
  const { runs } = await twoRuns(["first", "second", "third"]);
  expect(await runs.save("1")).toEqual(["old"]);
  expect(await runs.delete("--all")).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/^Deleted run 1 of notebook, \d+ KB.\nKept run 2 of notebook, which is live.\n$/),
  });
  expect(await runs.states()).toEqual(["2 live"]);
});

import { expect, test } from "vitest";
import { loadScenario } from "../../../../services/loader/scenarios.ts";
import { simulate } from "../../../support/simulate.ts";
import { command, mail, runColan } from "./support.ts";

const local = (at, task, parameters, start = "immediate", requeue = false) =>
  command(at, 1, "local", { task, parameters, start, requeue });
const remote = (at, task, parameters, start) => command(at, 2, "remote", { to: 1, task, parameters, start });
const portValues = (run) => run.notes("port-set").map(({ value }) => value);

test("queued tasks run in order, and an immediate one passes them", () => {
  const run = runColan([
    local("0s", "wait", "64", "queued"),
    local("0s", "write-port", "0001", "queued"),
    local("0.5s", "0B", "0002"),
  ]);
  expect(portValues(run)).toEqual([2, 1]);
  expect(run.notes("port-set")[1].t - run.notes("task-started")[0].t).toBe(1e9);
});

test("one broadcast starts three NIUs together while others exchange mail", async () => {
  const run = simulate(await loadScenario("colan-control"));
  const opened = run.notes("port-set").filter(({ value }) => value === 1);
  expect(opened.map(({ node }) => node)).toEqual(["valve-1", "valve-2", "valve-3"]);
  expect(opened[2].t - opened[0].t).toBeLessThan(1000);
  expect(
    run
      .notes("port-set")
      .slice(3)
      .map(({ t }, index) => t - opened[index].t),
  ).toEqual([1e9, 2e9, 3e9]);
  expect(run.notes("mail-delivered").filter(({ t }) => t < opened[0].t).length).toBeGreaterThan(0);
  expect(run.violations).toEqual([]);
});

test("a synchronise task with nothing waiting is forgotten", () => {
  const run = runColan([
    local("0s", "synchronise"),
    local("1s", "write-port", "0001", "synchronised"),
    remote("5s", "synchronise"),
  ]);
  expect(run.notes("port-set").map(({ t }) => Math.floor(t / 1e9))).toEqual([5]);
});

test("requeued tasks go round until the queue is cleared", () => {
  const run = runColan([
    local("0s", "wait", "62", "queued", true),
    local("0s", "invert-port", "0001", "queued", true),
    local("4.5s", "clear-queue"),
  ]);
  expect(portValues(run)).toEqual([1, 0, 1, 0]);
  const [first, second] = run.notes("port-set");
  expect(second.t - first.t).toBe(1e9);
});

test("a task ends by its event, by the time limit or by an abort", () => {
  const awaitBit = (at) => local(at, "await-port", "01 80 80", "queued");
  const run = runColan([
    awaitBit("0s"),
    command("1s", 1, "input", { port: 1, value: 0x81 }),
    command("2s", 1, "input", { port: 1, value: 0 }),
    awaitBit("3s"),
    local("4s", "abort"),
    local("5s", "time-limit", "C8"),
    awaitBit("6s"),
  ]);
  expect(run.notes("task-ended").map(({ t, error }) => [Math.floor(t / 1e9), error])).toEqual([
    [1, undefined],
    [4, "aborted"],
    [8, "timed out"],
  ]);
});

test("the queue holds 24 bytes, and a remote task that finds it full is not acknowledged", () => {
  const run = runColan([
    { ...local("0s", "write-port", "0001", "synchronised"), every: "0.1s", times: 7 },
    remote("2s", "write-port", "0002", "queued"),
    local("3s", "queue-status"),
  ]);
  expect(run.values("local").slice(5)).toEqual([
    null,
    "the task queue is full",
    expect.stringMatching(/^0 bytes free\r\nsynchronised task 0B/),
  ]);
  expect(run.values("remote")).toEqual(["to node 1: no acknowledgement in 3 tries"]);
});

test("a remote task's answer, or refusal, comes back as mail", () => {
  const run = runColan([remote("0s", "set-clock", "1000"), remote("1s", "read-clock"), remote("2s", "purge")]);
  expect(run.mailbox(2)).toEqual([
    [1, "task 11: 00001063"],
    [1, "task 2C: task 2C is for a node's own PC only"],
  ]);
  expect(run.notes("terminal", "node-2")[0].text).toBe("Mail from node 1: task 11: 00001063\n");
});

test("a reset clears the mailbox, the ports, the queue and the printer", () => {
  const run = runColan([
    mail("0s", 3, 1, "x".repeat(500), { also: "printer" }),
    local("0s", "write-port", "02FF"),
    local("2s", "wait", "FFFF", "queued"),
    remote("3s", "reset"),
  ]);
  expect(run.snapshot("node-1").view).toMatchObject({ mailbox: [], ports: [0, 0, 0, 0], tasks: [], printJobs: 0 });
  expect(run.metrics.printedCharacters).toBeLessThan(200);
});

test.each([
  [["7F"], "there is no task 7F"],
  [["wiat"], 'did you mean "wait"'],
  [["wait", "01"], "must be queued"],
  [["write-port", "01"], "takes 2 parameter bytes, not 1"],
  [["read-port", "04"], "the ports are 0 to 3"],
])("the local task %j is refused", (given, reason) => {
  expect(runColan([local("0s", ...given)]).values("local")).toEqual([expect.stringContaining(reason)]);
});

/** What an operator is told of a lab that has lost a part: by `status`, the page, `/healthz` and Prometheus. */
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { useBrowser } from "../support/browser.ts";
import { NOTEBOOK, NOTEBOOK_MODULE, startProcesses, startServing, startUp } from "../support/labs.ts";
import { freePorts, multidrop, startBroker, startProgram, tempTree, until } from "../support/processes.ts";

const TOKEN = "the-lab-s-token";
const openPage = useBrowser();

const startDashboard = (nats, ...flags) =>
  startServing("dashboard", "--nats", nats, "--module", NOTEBOOK_MODULE, ...flags);

async function get(url, token) {
  const response = await fetch(url, { headers: token ? { authorization: `Bearer ${token}` } : {} });
  return [response.status, await response.text()];
}

const untilHealth = (url, status) => until(async () => (await get(`${url}healthz`))[0] === status);

test("a dead wire service, a dead broker and a dead dashboard each leave stale figures, shown as such", async () => {
  const lab = await startProcesses();
  const dashboard = await startDashboard(lab.url);
  const { url } = dashboard;
  const page = await openPage(url);
  const card = page.getByRole("article", { name: "notebook" });
  async function expectWell() {
    await untilHealth(url, 200);
    await card.getByText("2 of 2").waitFor();
    // A commit may still be finding the broker.
    const { stdout } = await until(async () =>
      [await dashboard.cli("status", "--check")].find(({ status }) => !status),
    );
    expect(stdout).toBe("notebook is well\n");
  }
  async function expectStale(cause) {
    await card.getByText(`Waiting for ${cause}`).waitFor();
    expect(await card.innerText()).toMatch(/stale figures, last heard \d+ s ago/);
    expect(await card.innerText()).not.toMatch(/2 of 2|\d ms|healthy/);
    const { stdout } = await dashboard.cli("status");
    expect(stdout).toMatch(/^notebook +stale +[\d:.]+ +\? +\? +\? +\d+ +0$/m);
    expect(stdout).not.toContain("round trips");
    const named = expect.stringContaining(`notebook is waiting for ${cause}`);
    expect(await dashboard.cli("status", "--check")).toMatchObject({ status: 1, stdout: named });
    expect(await get(`${url}healthz`)).toEqual([503, named]);
    const [, metrics] = await get(`${url}metrics`);
    expect(metrics).toContain('multidrop_network_stale{network="notebook"} 1');
    expect(metrics).not.toMatch(/multidrop_(lag|node|frames|virtual|speed|commits|violations)/);
  }

  await expectWell();
  await lab.wire.stop("SIGKILL");
  await expectStale("the wire service");
  expect((await lab.cli("status")).stdout).toMatch(/^notebook +waiting( +\?){6}$/m);

  lab.startWire();
  await expectWell();
  await lab.broker.stop();
  await expectStale("the broker at");
  expect(await lab.cli("status", "--check")).toMatchObject({ status: 1, stdout: expect.stringContaining("broker") });

  await lab.restartBroker();
  await expectWell();
  await page.goto(`${url}#/notebook`);
  await page.getByText(/^lag \d/).waitFor();
  await dashboard.up.stop("SIGKILL");
  await page.getByText("lag ?").waitFor();
  await page.getByRole("heading", { name: /stale$/ }).waitFor();
});

test("a broker with no network is not well, and nor is a lab that is not there", async () => {
  const dashboard = await startDashboard((await startBroker()).url);
  expect(await get(`${dashboard.url}healthz`)).toEqual([503, "not well\nno network is running\n"]);
  expect((await get(`${dashboard.url}metrics`))[1]).toMatch(/^multidrop_well 0$/m);
  const { status, stdout } = await dashboard.cli("status", "--check", "--json");
  expect([status, JSON.parse(stdout)]).toEqual([1, { well: false, causes: ["no network is running"], networks: [] }]);
  await dashboard.up.stop();
  expect(await dashboard.cli("status", "--check")).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/^cannot reach/),
  });
  expect(await multidrop("status", "--check", "--url", "ftp://x")).toMatchObject({ status: 2 });
});

test("`up` serves both routes, with no store to measure", async () => {
  const { url } = await startUp(NOTEBOOK);
  await untilHealth(url, 200);
  const [, metrics] = await get(`${url}metrics`);
  expect(metrics).toContain('multidrop_nodes{network="notebook",state="on"} 2');
  expect(metrics).not.toContain("multidrop_store");
});

/** With the files in deploy/prometheus, but for the address and the intervals. Gives a function that makes a query. */
async function startPrometheus(target) {
  const settings = readFileSync("deploy/prometheus/prometheus.yml", "utf8");
  const rules = readFileSync("deploy/prometheus/rules.yml", "utf8");
  const cwd = tempTree({
    "shipped.yml": settings,
    "prometheus.yml": settings.replace("lab.example:8080", target).replaceAll("15s", "2s"),
    "rules.yml": rules,
    token: TOKEN,
  });
  expect(await startProgram("promtool", ["check", "config", "shipped.yml"], { cwd }).ended).toMatchObject({
    status: 0,
    stdout: expect.stringContaining("3 rules found"),
  });
  const address = `127.0.0.1:${await freePorts(1)}`;
  const flags = ["--config.file=prometheus.yml", "--storage.tsdb.path=data", `--web.listen-address=${address}`];
  startProgram(process.env.PROMETHEUS ?? "prometheus", flags, { cwd });
  return async (query) => {
    const { data } = await (await fetch(`http://${address}/api/v1/query?${new URLSearchParams({ query })}`)).json();
    return data.result.map(({ value }) => Number(value[1]));
  };
}

test("Prometheus scrapes with the token, and alerts on a wire service that has been stopped", async () => {
  const lab = await startProcesses();
  const { url } = await startDashboard(lab.url, "--host", "0.0.0.0", "--token", TOKEN);
  const query = await startPrometheus(new URL(url).host);
  await untilHealth(url, 200);
  for (const token of [undefined, "wrong"]) expect((await get(`${url}metrics`, token))[0]).toBe(401);
  const [, input] = await get(`${url}metrics`, TOKEN);
  expect(await startProgram("promtool", ["check", "metrics"], { input }).ended).toEqual({
    status: 0,
    stdout: "",
    stderr: "",
  });

  const untilFound = (expression) => until(async () => (await query(expression)).length > 0);
  await untilFound("multidrop_well == 1");
  for (const name of ["virtual_time_seconds", "frames_total", "commits_total", "store_bytes"])
    await untilFound(`delta(multidrop_${name}{network="notebook"}[1m]) > 0`);
  await untilFound('multidrop_nodes{state="on"} == 2');
  await untilFound("multidrop_lag_seconds");
  await untilFound('absent(ALERTS{alertname="LabNotWell"})');

  await lab.wire.stop();
  await untilFound('ALERTS{alertname="LabNotWell"}');
  await untilFound("multidrop_network_stale == 1 unless on(network) multidrop_lag_seconds");
  await untilFound("multidrop_store_runs == 1");
  expect(await get(`${url}healthz`)).toEqual([503, "not well\n"]);
  expect(await get(`${url}healthz`, TOKEN)).toEqual([503, expect.stringContaining("notebook has ended")]);
});

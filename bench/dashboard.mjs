/** Opens the dashboard on the heaviest labs in Chromium, and prints how smooth it is and what memory it holds. */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { chromium } from "playwright-core";
import { MULTIDROP_BIN } from "../dist/shared/process/package-root.js";

const SECONDS = Number(process.argv[2] ?? 60);
const addresses = Array.from({ length: 250 }, (_, index) => index + 1);
const many = (type) => Object.fromEntries(addresses.map((address) => [`${type}-${address}`, { type, address }]));

const LABS = {
  "dcm-saturated": undefined,
  "dcm, 250 slaves, saturated": {
    network: "dcm",
    options: { pollInterval: "0s" },
    nodes: { master: { type: "master" }, ...many("slave") },
    script: [{ at: "0s", node: "master", do: "scan", args: { slaves: addresses, port: 0xc1 } }],
  },
  "aesl, 250 stations": {
    network: "aesl",
    nodes: { master: { type: "master", stations: addresses }, ...many("station") },
  },
};

/** Runs in the page: the times between its frames, shortest first. */
async function frameTimes(seconds) {
  const times = [];
  for (let last = performance.now(), end = last + 1000 * seconds; last < end; last += times.at(-1)) {
    await new Promise(requestAnimationFrame);
    times.push(performance.now() - last);
  }
  return times.sort((a, b) => a - b);
}

async function measure(browser, scenario) {
  const lab = spawn(process.execPath, [MULTIDROP_BIN, "up", scenario, "--for", "1h", "--port", "0"]);
  const page = await browser.newPage({ viewport: { width: 1366, height: 768 } });
  try {
    await page.goto(/http:\S+/.exec(await once(lab.stdout, "data"))[0]);
    await page.locator("article a").click();
    const tools = await page.context().newCDPSession(page);
    const heapMb = async () => {
      await tools.send("HeapProfiler.collectGarbage");
      return ((await tools.send("Runtime.getHeapUsage")).usedSize / 1e6).toFixed(1);
    };
    await page.evaluate(frameTimes, SECONDS);
    const before = await heapMb();
    const times = await page.evaluate(frameTimes, SECONDS);
    return {
      "frames/s": Math.round(times.length / SECONDS),
      "99th percentile, ms": Math.round(times[Math.floor(times.length * 0.99)]),
      "heap, MB": `${before}, then ${await heapMb()}`,
      elements: await page.evaluate(() => document.querySelectorAll("*").length),
    };
  } finally {
    await page.close();
    lab.kill();
  }
}

const folder = mkdtempSync(join(tmpdir(), "multidrop-bench-"));
const browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? "/usr/bin/chromium" });
const results = {};
try {
  for (const [name, written] of Object.entries(LABS)) {
    const file = join(folder, "scenario.json");
    if (written) writeFileSync(file, JSON.stringify(written));
    results[name] = await measure(browser, written ? file : name);
  }
} finally {
  await browser.close();
  rmSync(folder, { recursive: true });
}
console.table(results);

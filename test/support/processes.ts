import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { onTestFinished, vi } from "vitest";
import { startLocalServer } from "../../shared/broker/local-server.ts";
import { MULTIDROP_BIN } from "../../shared/process/package-root.ts";

/** Removed when the test ends. */
export function tempFolder() {
  const folder = mkdtempSync(join(tmpdir(), "multidrop-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
  return folder;
}

export function tempFile(name, content) {
  const file = join(tempFolder(), name);
  writeFileSync(file, typeof content === "string" || content instanceof Uint8Array ? content : JSON.stringify(content));
  return file;
}

/** A folder with these files, by their paths within it. */
export function tempTree(files) {
  const folder = tempFolder();
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content);
  }
  return folder;
}

export const readJson = (...path) => JSON.parse(readFileSync(join(...path), "utf8"));

export const readJsonLines = (...path) =>
  readFileSync(join(...path), "utf8")
    .split("\n")
    .filter(Boolean)
    .map((line) => JSON.parse(line));

/** Retries until `condition` gives something truthy without throwing. The limit only ends a hang. */
export function until(condition, timeout = 120_000) {
  return vi.waitFor(
    async () => {
      const value = await condition();
      if (!value) throw new Error(`still waiting for ${condition}`);
      return value;
    },
    { timeout, interval: 50 },
  );
}

/** True of a zombie too, which an orphan becomes where nothing reaps it. */
export const hasEnded = (pid) => !existsSync(`/proc/${pid}/exe`);

/** Starts a program, which is killed by its id if it outlives the test. */
export function startProgram(program, args, { env, cwd, input } = {}) {
  const child = spawn(program, args, { cwd, env: { ...process.env, NATS_URL: undefined, ...env } });
  const running = { child, stdout: "", stderr: "", status: undefined };
  for (const stream of ["stdout", "stderr"]) {
    child[stream].setEncoding("utf8").on("data", (text) => {
      running[stream] += text;
    });
  }
  if (input !== undefined) child.stdin.end(input);
  const ended = new Promise((resolve, reject) => {
    child.on("error", reject);
    child.on("close", (code, signal) => {
      running.status = code ?? signal;
      resolve({ status: running.status, stdout: running.stdout, stderr: running.stderr });
    });
  });
  const stop = (signal = "SIGTERM") => {
    child.kill(signal);
    return ended;
  };
  onTestFinished(() => stop("SIGKILL"));
  return Object.assign(running, { ended, stop });
}

export const startMultidrop = (args, options) => startProgram(process.execPath, [MULTIDROP_BIN, ...args], options);

/** Runs the built command to its end. */
export const multidrop = (...args) => startMultidrop(args).ended;

/** Runs it with `--json`, and fails unless it exits with 0. */
export async function multidropJson(...args) {
  const { status, stdout, stderr } = await multidrop(...args, "--json");
  if (status !== 0) throw new Error(`multidrop ${args.join(" ")} exited with ${status}\n${stderr}${stdout}`);
  return JSON.parse(stdout);
}

/** A real broker on a free loopback port, stopped when the test ends. */
export async function startBroker(flags = []) {
  const server = await startLocalServer(flags);
  onTestFinished(() => server.stop());
  return server;
}

export async function freePorts(count) {
  const servers = Array.from({ length: count }, () => createServer().listen(0, "127.0.0.1"));
  await Promise.all(servers.map((server) => once(server, "listening")));
  const ports = servers.map((server) => server.address().port);
  await Promise.all(servers.map((server) => once(server.close(), "close")));
  return ports;
}

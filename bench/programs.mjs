/** Times runs of real programs, and fails unless they got their replies. */
import { execFileSync, spawnSync } from "node:child_process";
import { join, resolve } from "node:path";

export const MULTIDROP = [process.execPath, "bin/multidrop.js"];

const PYTHON = "/usr/bin/python3";
const JSSC = "/usr/share/java/jssc.jar";
const source = (name) => resolve("bench/pollers", name);

/** A poller sleeps for a second after each reply, so it makes a little less than one poll a second. */
const leastPolls = (seconds) => Math.floor(0.9 * seconds);

/** Each builds its poller in the folder, and gives the command. A poller prints `N: 100 101` for its Nth reply. */
export const POLLERS = {
  "Go, with goburrow/modbus"(folder) {
    const env = { ...process.env, GO111MODULE: "off", GOPATH: "/usr/share/gocode" };
    execFileSync("go", ["build", "-o", join(folder, "poller"), source("poller.go")], { env });
    return [join(folder, "poller")];
  },
  "Python, with pymodbus": () => [PYTHON, source("poller.py")],
  "Java, with jSSC"(folder) {
    execFileSync("javac", ["-cp", JSSC, "-d", folder, source("Poller.java")]);
    return ["java", "-cp", `${JSSC}:${folder}`, "Poller"];
  },
  "Node, with modbus-serial": () => [process.execPath, source("poller.mjs")],
};

/** Seconds from start to exit. The CPU time is that of Node, the supervisors and the programs. */
export function timeAll(command) {
  const { error, status, stdout, stderr } = spawnSync(PYTHON, ["bench/time-all.py", ...command], { encoding: "utf8" });
  // Status 1 is a verdict, and not a failure to run.
  if (status !== 0 && !(status === 1 && stdout)) throw new Error(`\`${command.join(" ")}\` failed: ${error ?? stderr}`);
  const [wall, cpu] = stderr.trim().split(/\s/).slice(-2).map(Number);
  return { wall, cpu, stdout };
}

/** `exec` replaces fields of mbpoll's. */
function timePolling(multidrop, seconds, exec) {
  const changes = Object.entries(exec).map(
    ([field, value]) => `--set=nodes.plc.exec.${field}=${JSON.stringify(value)}`,
  );
  const command = [...multidrop, "run", "bench/mbpoll.yaml", "--json", "--for", `${seconds}s`, ...changes];
  const { stdout, ...times } = timeAll(command);
  const { ok, metrics } = JSON.parse(stdout);
  if (!ok || metrics.unanswered > 0 || metrics.replies < leastPolls(seconds))
    throw new Error(`\`${command.join(" ")}\` did not poll as it should: ${stdout}`);
  return times;
}

export const timeMbpollHour = (multidrop) => timePolling(multidrop, 3600, { prints: "101$", never: "failed" });

export const timePoller = (command, seconds) =>
  timePolling(MULTIDROP, seconds, {
    command: [...command, "{device}"],
    prints: `^${leastPolls(seconds)}: 100 101$`,
    never: "^\\d+: (?!100 101$)",
  });

/** Real Docker engines, each with a network, a host name, /run and process ids of its own. It needs root. */
import { join } from "node:path";
import { createHosts } from "./namespaces.ts";
import { startProgram, tempFolder, until } from "./processes.ts";

function startEngine(host, name, folder) {
  const env = { DOCKER_HOST: `unix://${join(folder, `${name}.sock`)}` };
  const script = `hostname ${name}; mount -t tmpfs tmpfs /run
    exec dockerd --host "$DOCKER_HOST" --data-root "$0" --dns 127.0.0.1`;
  // Every container is in the engine's PID namespace, and dies with it.
  const isolated = ["--mount", "--uts", "--pid", "--fork", "--mount-proc", "--kill-child"];
  const engine = host.start("unshare", [...isolated, "sh", "-ec", script, join(folder, name)], { env });
  async function run(program, ...args) {
    const { status, stdout, stderr } = await startProgram(program, args, { env }).ended;
    if (status !== 0)
      throw new Error(`${program} ${args.join(" ")} on ${name}: ${stderr}${engine.stderr.slice(-2000)}`);
    return stdout.trim();
  }
  return {
    ...host,
    name,
    run,
    docker: (...args) => run("docker", ...args),
    /** As a power cut: nothing says goodbye. */
    async die() {
      host.partition();
      await engine.stop("SIGKILL");
    },
  };
}

/** One for each host of a plan, with these images of the engine that the tests run beside. */
export async function startEngines(planned, images) {
  const folder = tempFolder();
  const hosts = await createHosts(Object.values(planned).map(({ address }) => address));
  const engines = Object.keys(planned).map((name, index) => startEngine(hosts[index], name, folder));
  const archive = join(folder, "images.tar");
  await startProgram("docker", ["save", "--output", archive, ...images]).ended;
  await Promise.all(
    engines.map(({ docker }) => until(() => docker("info")).then(() => docker("load", "--input", archive))),
  );
  return engines;
}

/** The same, all as managers. */
export async function startSwarm(planned, images) {
  const engines = await startEngines(planned, images);
  const [first, ...others] = engines;
  await first.docker("swarm", "init", "--advertise-addr", first.address, "--dispatcher-heartbeat", "2s");
  const token = await first.docker("swarm", "join-token", "--quiet", "manager");
  for (const { docker, address } of others)
    await docker("swarm", "join", "--token", token, "--advertise-addr", address, first.address);
  return engines;
}

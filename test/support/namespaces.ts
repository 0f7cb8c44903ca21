/** Hosts as network namespaces, joined by a bridge in one more. Nothing touches this machine's own network. */
import { execFileSync } from "node:child_process";
import { MULTIDROP_BIN } from "../../shared/process/package-root.ts";
import { startProgram, until } from "./processes.ts";

const env = { ...process.env, PATH: `${process.env.PATH}:/usr/sbin:/sbin` };

/** A namespace lasts as long as its process. An ordinary user gets them within a user namespace. */
async function hold(command) {
  const holder = startProgram(command[0], [...command.slice(1), "sh", "-c", "echo ready; exec cat"]);
  await until(() => holder.stdout || holder.status !== undefined);
  if (!holder.stdout) throw new Error(`cannot make a network namespace: ${holder.stderr}`);
  return String(holder.child.pid);
}

export async function createHosts(addresses) {
  const isRoot = process.getuid() === 0;
  const enter = (pid) => ["nsenter", "--target", pid, "--net", ...(isRoot ? [] : ["--user", "--preserve-credentials"])];
  const shell = (pid, script) => execFileSync("nsenter", [...enter(pid).slice(1), "sh", "-ec", script], { env });
  const hub = await hold(["unshare", "--net", ...(isRoot ? [] : ["--map-root-user"])]);
  shell(hub, "ip link add lan type bridge; ip link set lan up");
  const hosts = [];
  for (const [index, address] of addresses.entries()) {
    const pid = await hold([...enter(hub), "unshare", "--net"]);
    shell(hub, `ip link add v${index} type veth peer name eth0 netns ${pid}; ip link set v${index} master lan up`);
    shell(pid, `ip link set lo up; ip address add ${address}/24 dev eth0; ip link set eth0 up`);
    const drop = (hook, way) =>
      `nft add chain inet cut ${hook} '{ type filter hook ${hook} priority 0; }'; nft add rule inet cut ${hook} ${way} eth0 drop`;
    const start = (program, args, options) =>
      startProgram("nsenter", [...enter(pid).slice(1), program, ...args], {
        ...options,
        env: { PATH: env.PATH, ...options?.env },
      });
    hosts.push({
      address,
      start,
      startMultidrop: (args, options) => start(process.execPath, [MULTIDROP_BIN, ...args], options),
      partition: () => shell(pid, `nft add table inet cut; ${drop("input", "iifname")}; ${drop("output", "oifname")}`),
      heal: () => shell(pid, "nft delete table inet cut"),
    });
  }
  return hosts;
}

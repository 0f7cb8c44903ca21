import * as z from "zod";
import { integer, name, text } from "../../shared/fields/fields.ts";
import { parseField, withoutOwnFields } from "../../shared/fields/parse.ts";
import { type FieldPath, FieldProblem, suggest } from "../../shared/fields/problem.ts";
import { SourceDocument } from "../../shared/scenario/document.ts";
import { readSourceText } from "../../shared/scenario/text-file.ts";
import { IMAGE } from "./compose-file.ts";

const PLAN_FORMAT = 1;
const MAX_HOSTS = 32;

/** The name of the bundle for the people who operate the lab, which lies beside the hosts' bundles. */
export const OPERATOR = "operator";
export const OPERATOR_FILE = `${OPERATOR}/operator.env`;

const hostFields = z.object({
  address: text(253).describe("Its name or IP address, as the other hosts reach it"),
  port: integer(1, 65_535).default(4222).describe("For the broker's clients"),
  clusterPort: integer(1, 65_535).default(6222).describe("For the other brokers"),
  runs: z
    .array(text(200))
    .default([])
    .describe("NETWORK/NODE, NETWORK/wire, a whole NETWORK, or dashboard; * is a wildcard"),
});

const planFields = z.object({
  format: integer(1, 1e6).default(PLAN_FORMAT),
  image: text(500).default(IMAGE).describe("The product's image, as every host knows it"),
  hosts: z.record(z.string(), hostFields).describe("By name; the first runs whatever no other does"),
});

export interface Host extends z.output<typeof hostFields> {
  readonly name: string;
}

export interface HostPlan {
  readonly image: string;
  readonly hosts: readonly Host[];
  /** The host of each process, by a path such as `aesl/master`. */
  readonly placement: ReadonlyMap<string, Host>;
}

function parseHosts(written: z.output<typeof planFields>["hosts"]): Host[] {
  const hosts: Host[] = [];
  for (const [given, fields] of Object.entries(written)) {
    const path = ["hosts", given];
    const host = { ...fields, name: parseField(name(), given, path), address: fields.address.trim().toLowerCase() };
    if (host.name === OPERATOR || hosts.some((other) => other.name === host.name))
      throw new FieldProblem(path, "is a name that is taken; rename it");
    if (!/^[a-z\d]([a-z\d.-]*[a-z\d])?$/.test(host.address)) {
      throw new FieldProblem([...path, "address"], "must be a host name or an IPv4 address, with no port");
    }
    const ports = [...hosts, host]
      .filter(({ address }) => address === host.address)
      .flatMap(({ port, clusterPort }) => [port, clusterPort]);
    if (new Set(ports).size < ports.length)
      throw new FieldProblem(path, `uses a port on ${host.address} twice; set "port" and "clusterPort"`);
    hosts.push(host);
  }
  if (hosts.length === 0 || hosts.length > MAX_HOSTS)
    throw new FieldProblem(["hosts"], `must list 1 to ${MAX_HOSTS} hosts`);
  return hosts;
}

/** How closely an entry names a process: 3 by name, 2 by wildcard, 1 by its network, 0 not at all. */
function closeness(entry: string, process: string): number {
  if (entry === process || entry === process.split("/")[1]) return 3;
  const pattern = new RegExp(`^(.*/)?${entry.replace(/[^\w*/-]/g, "\\$&").replace(/\*+/g, ".*")}$`);
  if (entry.includes("*") && pattern.test(process)) return 2;
  return process.startsWith(`${entry}/`) ? 1 : 0;
}

function place(hosts: readonly Host[], processes: readonly string[]): Map<string, Host> {
  const claims = new Map<string, { host: Host; rank: number }>();
  const entries = hosts.flatMap((host) =>
    host.runs.map((entry, index) => ({
      host,
      entry: entry.trim().toLowerCase(),
      path: ["hosts", host.name, "runs", index] as FieldPath,
    })),
  );
  for (const { entry, path } of entries) {
    if (!processes.some((process) => closeness(entry, process) > 0))
      throw new FieldProblem(path, `"${entry}" names nothing; ${suggest(entry, processes)}`);
  }
  for (const rank of [3, 2, 1]) {
    for (const { host, entry, path } of entries) {
      for (const process of processes.filter((each) => closeness(entry, each) === rank)) {
        const rival = claims.get(process) ?? { host, rank };
        if (rival.rank === rank && rival.host !== host)
          throw new FieldProblem(path, `${process} is on ${rival.host.name} too; keep one`);
        claims.set(process, rival);
      }
    }
  }
  return new Map(processes.map((process) => [process, claims.get(process)?.host ?? (hosts[0] as Host)]));
}

export function loadHostPlan(file: string, processes: readonly string[]): HostPlan {
  const document = new SourceDocument(readSourceText(file), file);
  return document.interpret(() => {
    const { format, image, hosts: written } = parseField(planFields, withoutOwnFields(document.value), []);
    if (format > PLAN_FORMAT)
      throw new FieldProblem(
        ["format"],
        `is ${format}, and this release reads up to ${PLAN_FORMAT}; upgrade Multidrop`,
      );
    const hosts = parseHosts(written);
    return { image, hosts, placement: place(hosts, processes) };
  });
}

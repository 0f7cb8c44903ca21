import { InputError } from "../../shared/kernel/errors.ts";
import type { JsonObject } from "../../shared/kernel/json.ts";
import { DEFAULT_PORT } from "../../shared/lab/control.ts";
import type { Scenario } from "../../shared/scenario/scenario.ts";
import { type Process, variable } from "./compose-file.ts";

/** A scenario as containers will find it. */
export interface Deployed {
  readonly scenario: Scenario;
  /** What names the scenario on a command line in a container. `module` does the same for its module. */
  readonly argument: string;
  readonly module?: string;
  readonly volumes: readonly JsonObject[];
  /** For each node that runs a program, the extra fields of its service, such as its image. */
  readonly programs: ReadonlyMap<string, JsonObject>;
}

export const serviceName = ({ network }: Scenario, part: string) => `${network.name}-${part}`;

const pathOf = ({ network }: Scenario, part: string) => `${network.name}/${part}`;

/** Every process, as a host plan names it. */
export const processPaths = (scenarios: readonly Scenario[]) => [
  "dashboard",
  ...scenarios.flatMap((each) => ["wire", ...each.nodes.map(({ name }) => name)].map((part) => pathOf(each, part))),
];

const unlessEmpty = (field: string, items: readonly (JsonObject | string)[]) =>
  items.length > 0 ? { [field]: items } : {};

const DOCKER_HOST_NAME = "host.docker.internal";
const PLAIN = { published: [], finite: false };

/** The watchdog of a user's module ends its process by a signal, to which a container's first process is immune. */
const UNDER_INIT = { init: true };

const isLoopback = (host: string) => /^(localhost|127\.[\d.]+|0\.0\.0\.0|::1?)$/i.test(host);

/**
 * The ports on which nodes listen. Refuses what cannot work in a container, which has a loopback of its own and has its
 * ports published before the wire service starts.
 */
function publishedPorts({ name: scenario, nodes }: Scenario): number[] {
  return nodes.flatMap(({ name, peer: { listen, connect } = {} }) => {
    const refuse = (field: string, why: string) => new InputError(`${scenario}: nodes.${name}.tcp.${field}: ${why}`);
    if (connect && isLoopback(connect.host ?? "localhost")) {
      const fix = `write ${DOCKER_HOST_NAME}:${connect.port}, and let the program listen on every address`;
      throw refuse("connect", `loopback in a container is the container itself; ${fix}`);
    }
    if (listen?.port === 0)
      throw refuse("listen", "a container cannot publish any free port; choose one, such as 7000");
    if (listen?.host !== undefined && listen.host !== "0.0.0.0" && listen.host !== "::")
      throw refuse(
        "listen",
        `no program could reach ${listen.host} in a container; write only the port, ${listen.port}`,
      );
    return listen?.port ?? [];
  });
}

function networkProcesses(
  { scenario, argument, volumes, programs }: Deployed,
  wireFlags: readonly string[],
): Process[] {
  if (scenario.nodes.some(({ name }) => name === "wire")) {
    throw new InputError(`${scenario.name} has a node named "wire", as its wire service is; rename the node`);
  }
  const named = (name: string) => ({ path: pathOf(scenario, name), service: serviceName(scenario, name) });
  const published = publishedPorts(scenario);
  const ports = published.map((port) => `127.0.0.1:${port}:${port}`);
  const callsHost = scenario.nodes.some(({ peer }) => peer?.connect?.host === DOCKER_HOST_NAME);
  const finite = !scenario.openEnded;
  const extra = { ...unlessEmpty("volumes", volumes), ...(scenario.module !== undefined && UNDER_INIT) };
  return [
    {
      ...named("wire"),
      command: ["wire", argument, ...wireFlags, ...(ports.length > 0 ? ["--tcp-host", "0.0.0.0"] : [])],
      published,
      finite,
      extra: {
        ...extra,
        ...unlessEmpty("ports", ports),
        ...(callsHost && { extra_hosts: [`${DOCKER_HOST_NAME}:host-gateway`] }),
        ...(finite && { restart: "no" }),
      },
    },
    ...scenario.nodes.map((node) => ({
      ...named(node.name),
      ...PLAIN,
      command: ["node", argument, node.name],
      extra: { ...extra, ...programs.get(node.name) },
    })),
  ];
}

/** What keeps strangers from the dashboard. */
type DashboardGuard = "loopback" | "token";

function dashboardProcess(deployed: readonly Deployed[], guard: DashboardGuard): Process {
  const port = variable("MULTIDROP_PORT", String(DEFAULT_PORT));
  const withCode = deployed.filter(({ module }) => module);
  return {
    path: "dashboard",
    service: "dashboard",
    ...PLAIN,
    command: [
      "dashboard",
      "--host",
      "0.0.0.0",
      ...(guard === "loopback" ? ["--published-on-loopback", port] : []),
      ...withCode.flatMap(({ module = "" }) => ["--module", module]),
    ],
    extra: {
      ports: [`127.0.0.1:${port}:${DEFAULT_PORT}`],
      ...unlessEmpty(
        "volumes",
        withCode.flatMap(({ volumes }) => volumes),
      ),
      ...(withCode.length > 0 && UNDER_INIT),
    },
  };
}

/** Every process of a lab but its broker. */
export function processesOf(
  deployed: readonly Deployed[],
  wireFlags: readonly string[],
  guard: DashboardGuard = "loopback",
): Process[] {
  const all = [dashboardProcess(deployed, guard), ...deployed.flatMap((each) => networkProcesses(each, wireFlags))];
  const paths = new Map<string, string>();
  for (const { service, path } of all) {
    if (paths.has(service))
      throw new InputError(`${paths.get(service)} and ${path} would both be the service ${service}; rename one`);
    paths.set(service, path);
  }
  return all;
}

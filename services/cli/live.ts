/** What the commands that act on a live lab share. */
import { type Command, Option } from "commander";
import { matchName } from "../../shared/fields/problem.ts";
import { InputError, UnreachableError } from "../../shared/kernel/errors.ts";
import { formatClock } from "../../shared/kernel/time.ts";
import { type ControlRequest, DEFAULT_PORT, type NetworkStatus, networkStatus } from "../../shared/lab/control.ts";
import { hasNoFigures, isStale, networkCauses, workingNodes } from "../../shared/lab/health.ts";
import { HttpLab } from "../../shared/lab/http-lab.ts";
import type { Lab } from "../../shared/lab/lab.ts";
import { heldBackText, roundTripsText } from "../../shared/lab/pace-text.ts";
import { omissionLines } from "../../shared/text/coverage.ts";
import { framesLeftText, targetOfFault } from "../../shared/text/faults.ts";
import { columns } from "../../shared/text/tables.ts";
import { checkLines } from "../../shared/text/verdict.ts";
import { NETWORK_NAMES } from "../networks/catalog.ts";
import { jsonOption, natsOption } from "./options.ts";
import { print, printJson } from "./output.ts";

const HEADINGS = ["network", "state", "time", "speed", "lag", "nodes on", "frames", "violations"];
const UNKNOWN = "?";

export interface LabOptions {
  readonly url?: string;
  readonly nats?: string;
  readonly json?: boolean;
}

export function liveCommand(program: Command, name: string): Command {
  const url = new Option("--url <address>", `the lab's dashboard; by default, http://127.0.0.1:${DEFAULT_PORT}`);
  return program.command(name).addOption(url.env("MULTIDROP_URL")).addOption(natsOption());
}

async function openLab({ url, nats }: LabOptions): Promise<Lab> {
  // An option that was typed wins over the other's variable.
  if (!nats || (url && nats === process.env.NATS_URL)) return new HttpLab(url || `127.0.0.1:${DEFAULT_PORT}`);
  const [{ Broker }, { BrokerLab }, { createLog }] = await Promise.all([
    import("../../shared/broker/connection.ts"),
    import("../../shared/lab/broker-lab.ts"),
    import("../../shared/process/log.ts"),
  ]);
  const log = createLog("warn");
  return new BrokerLab(await Broker.connect(nats, { name: "operator", log }), log, NETWORK_NAMES);
}

export async function withLab<T>(options: LabOptions, use: (lab: Lab) => Promise<T>): Promise<T> {
  const lab = await openLab(options);
  return use(lab).finally(() => lab.close());
}

/** The statuses of the named networks, or of all. */
export async function chosenNetworks(lab: Lab, given: readonly string[]): Promise<NetworkStatus[]> {
  const statuses = await lab.statuses();
  if (statuses.length === 0) throw new UnreachableError("the broker answers, but no network is running on it");
  const names = statuses.map(({ network }) => network);
  const wanted = given.map((name) => matchName(name, names, "network", []));
  return statuses.filter(({ network }) => given.length === 0 || wanted.includes(network));
}

/** Finds `NETWORK/NAME`, or a bare name that only one network has: of those given, or else of all. */
export async function locate(
  lab: Lab,
  given: string,
  what: "node" | "medium",
  among: readonly string[] = [],
): Promise<{ network: string; name: string }> {
  const [name = "", network] = given.split("/").reverse();
  if (network) return { network: network.toLowerCase(), name };
  const statuses = await chosenNetworks(lab, among);
  const namesOn = (status: NetworkStatus) => (what === "node" ? status.nodes.map((node) => node.name) : status.media);
  const found = matchName(name, [...new Set(statuses.flatMap(namesOn))], what, []);
  const [first = "", ...others] = statuses
    .filter((status) => namesOn(status).includes(found))
    .map((status) => status.network);
  if (others.length === 0) return { network: first, name: found };
  throw new InputError(
    `several networks have a ${what} "${found}"; write ${[first, ...others].map((each) => `${each}/${found}`).join(" or ")}`,
  );
}

function paceLines(status: NetworkStatus): string[] {
  const roundTrips = roundTripsText(status);
  const lines = [roundTrips && `round trips: ${roundTrips}`, heldBackText(status)];
  return lines.flatMap((line) => (line ? `${status.network} ${line}` : []));
}

function faultText({ fault, framesLeft, causedBy }: NetworkStatus["faults"][number]): string {
  const details = [framesLeft !== undefined && framesLeftText(framesLeft), causedBy && `caused by ${causedBy}`];
  return [`${fault.fault} on ${targetOfFault(fault)}`, ...details.filter(Boolean)].join(", ");
}

/** A stale network's counts still hold, but its speed, lag and nodes are unknown. */
function rowOf(status: NetworkStatus): string[] {
  const { network, state, t, speed, lagMs, nodes, frames, violations } = status;
  if (hasNoFigures(status)) return [network, state, ...Array<string>(6).fill(UNKNOWN)];
  const measured = [String(speed), `${lagMs} ms`, `${workingNodes(status).length}/${nodes.length}`];
  return [
    network,
    status.stale && state !== "ended" ? "stale" : state,
    formatClock(t),
    ...(status.stale ? measured.map(() => UNKNOWN) : measured),
    String(frames),
    `${violations.unknown}${violations.known > 0 ? ` and ${violations.known} known` : ""}`,
  ];
}

function remarksOn({ network, faults, ports, checks }: NetworkStatus): string[] {
  return [
    ...(checks && omissionLines(checks).length > 0 ? checkLines(checks).map((line) => `${network}: ${line}`) : []),
    ...faults.map((fault) => `${network} has the fault ${faultText(fault)}`),
    ...ports.map(
      ({ node, address, connected }) =>
        `${network}/${node} is TCP ${address}, ${connected ? "with" : "without"} a peer`,
    ),
  ];
}

export function printStatuses(statuses: readonly NetworkStatus[], json = false): void {
  const live = statuses.filter((status) => !isStale(status));
  if (json) printJson({ networks: statuses });
  else
    print(
      ...columns([HEADINGS, ...statuses.map(rowOf)], ""),
      ...statuses.flatMap(networkCauses),
      ...live.flatMap(remarksOn),
      ...live.flatMap(paceLines),
    );
}

/** A command that sends one request to the named networks, or to all, and shows how they then stand. */
export function paceCommand(
  command: Command,
  requestOf: (command: Command) => ControlRequest,
  outcomeOf?: (after: NetworkStatus, before: NetworkStatus) => string,
): void {
  command
    .argument("[network...]", "every network by default")
    .addOption(jsonOption())
    .action(async () => {
      const request = requestOf(command);
      const options = command.opts<LabOptions>();
      await withLab(options, async (lab) => {
        const chosen = await chosenNetworks(lab, command.processedArgs.at(-1));
        const changes = await Promise.all(
          chosen.map(async (before) => ({
            before,
            after: before.state === "ended" ? before : networkStatus.parse(await lab.request(before.network, request)),
          })),
        );
        printStatuses(
          changes.map(({ after }) => after),
          options.json,
        );
        if (outcomeOf && !options.json)
          print(...changes.map(({ before, after }) => `${after.network}: ${outcomeOf(after, before)}`));
      });
    });
}

/** The lab as containers on a network of their own. This file, and testcontainers with it, is loaded only when asked for. */
import { once } from "node:events";
import { existsSync, writeFileSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import {
  type ContainerRuntimeClient,
  GenericContainer,
  getContainerRuntimeClient,
  Network,
  type StartedNetwork,
  type StartedTestContainer,
  Wait,
} from "testcontainers";
import { BROKER_CAPABILITIES, GIVEN, NATS_IMAGE, START_BROKER } from "../../../deploy/generator/broker-service.ts";
import { NODE_IMAGE } from "../../../deploy/generator/compose-file.ts";
import { contextFolder } from "../../../deploy/generator/portable.ts";
import { serviceName } from "../../../deploy/generator/processes.ts";
import { required } from "../../../shared/kernel/assert.ts";
import { messageOf, UnreachableError } from "../../../shared/kernel/errors.ts";
import { BROKER_FILES, PACKAGE_ROOT } from "../../../shared/process/package-root.ts";
import { settlesWithin } from "../../../shared/process/within.ts";
import { argumentsOf, type Blow, type Hosting, type HostingOptions, type Part, partsOf } from "./hosting.ts";

const LOOPBACK = "127.0.0.1";
const LOG_LIMIT_MS = 30_000;

/** The broker asks for no credentials, so its port stays on loopback. It must also stay the same across restarts. */
class BrokerContainer extends GenericContainer {
  constructor(port: number) {
    super(process.env.NATS_IMAGE || NATS_IMAGE);
    this.createOpts.ExposedPorts = { "4222/tcp": {} };
    this.hostConfig.PortBindings = { "4222/tcp": [{ HostIp: LOOPBACK, HostPort: String(port) }] };
    this.withEntrypoint(START_BROKER)
      .withAddedCapabilities(...BROKER_CAPABILITIES)
      .withCopyDirectoriesToContainer([{ source: BROKER_FILES, target: GIVEN }]);
  }
}

async function freePort(): Promise<number> {
  const server = createServer().listen(0, LOOPBACK);
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await once(server.close(), "close");
  return port;
}

export class ContainerHosting implements Hosting {
  readonly url: string;
  readonly #options: HostingOptions;
  readonly #client: ContainerRuntimeClient;
  readonly #network: StartedNetwork;
  readonly #started = new Map<string, StartedTestContainer>();
  /** The images that we built, newest first, so that each is removed before the one that it is built on. */
  readonly #built: string[] = [];

  /** Without an image of Multidrop, one is built from this copy, and removed afterwards. */
  static async start(options: HostingOptions, image: string | undefined): Promise<Hosting> {
    const client = await getContainerRuntimeClient().catch((error: unknown) => {
      throw new UnreachableError(`cannot reach a Docker engine: ${messageOf(error)}`);
    });
    const port = await freePort();
    const hosting = new ContainerHosting(options, client, await new Network().start(), port);
    try {
      const ours = image ?? (await hosting.#buildOurs());
      const parts = [];
      for (const part of partsOf(options.scenario)) parts.push({ part, image: await hosting.#imageOf(part, ours) });
      for (const { part, image } of parts) await hosting.#start(part, image, port);
      return hosting;
    } catch (error) {
      await hosting.close();
      throw new UnreachableError(`cannot start the lab's containers: ${messageOf(error)}`);
    }
  }

  private constructor(options: HostingOptions, client: ContainerRuntimeClient, network: StartedNetwork, port: number) {
    this.url = `nats://${LOOPBACK}:${port}`;
    this.#options = options;
    this.#client = client;
    this.#network = network;
  }

  async strike({ name }: Part, blow: Blow): Promise<() => Promise<void>> {
    const container = this.#container(name);
    if (blow === "kill") {
      await container.kill();
      await container.wait();
      return () => container.start();
    }
    if (blow === "freeze") {
      await container.pause();
      return () => container.unpause();
    }
    const network = this.#client.network.getById(this.#network.getId());
    await network.disconnect({ Container: container.id });
    return () => network.connect({ Container: container.id });
  }

  async unexpectedExit(): Promise<string | undefined> {
    for (const name of this.#started.keys()) {
      const { Running, ExitCode } = (await this.#container(name).inspect()).State;
      if (!Running) return `${name} ended by itself: it exited with status ${ExitCode}`;
    }
    return undefined;
  }

  async close(): Promise<void> {
    await Promise.allSettled([...this.#started.keys()].map((name) => this.#remove(name)));
    await this.#network.stop();
    for (const image of this.#built) await this.#client.container.dockerode.getImage(image).remove();
  }

  #nameOf(part: string): string {
    return `multidrop-${this.#network.getName()}-${part}`;
  }

  #container(name: string) {
    return this.#client.container.getById(required(this.#started.get(name), "a container").getId());
  }

  #buildOurs(): Promise<string> {
    return this.#build(PACKAGE_ROOT, "deploy/Dockerfile", { NODE_IMAGE: process.env.NODE_IMAGE || NODE_IMAGE });
  }

  async #imageOf({ node }: Part, ours: string): Promise<string> {
    const { scenario, folder } = this.#options;
    const { name, exec } = scenario.nodes.find(({ name }) => name === node) ?? {};
    if (!name || !exec) return ours;
    const context = join(folder, contextFolder(serviceName(scenario, name)));
    return existsSync(context) ? this.#build(context, "Dockerfile", { MULTIDROP_IMAGE: ours }) : (exec.image ?? ours);
  }

  async #build(context: string, dockerfile: string, args: Record<string, string>): Promise<string> {
    const image = `multidrop-chaos:${this.#network.getName()}-${this.#built.length}`;
    await GenericContainer.fromDockerfile(context, dockerfile)
      .withBuildArgs(args)
      .build(image, { deleteOnExit: false })
      .catch((error: unknown) => {
        throw new Error(`${messageOf(error)}; set DEBUG=testcontainers:build to see the build's output`);
      });
    this.#built.unshift(image);
    return image;
  }

  async #start(part: Part, image: string, port: number): Promise<void> {
    const container =
      part.role === "broker"
        ? new BrokerContainer(port)
        : new GenericContainer(image)
            .withCommand(argumentsOf(part, this.#options, ""))
            .withEnvironment({ NATS_URL: `nats://${this.#nameOf("broker")}:4222` })
            .withCopyDirectoriesToContainer([
              { source: join(this.#options.folder, "scenarios"), target: "/scenarios", mode: 0o755 },
            ]);
    // Parts find each other by name and not by alias, since testcontainers also puts a container that has an alias on
    // the default network.
    container.withName(this.#nameOf(part.name)).withNetwork(this.#network).withDroppedCapabilities("ALL");
    this.#started.set(part.name, await container.withWaitStrategy(Wait.forAll([])).start());
  }

  async #remove(name: string): Promise<void> {
    const container = this.#container(name);
    try {
      await container.kill().catch(() => {});
      const log = text(await required(this.#started.get(name), "a container").logs());
      // testcontainers lets the process exit while a log is being read, so the timer must also keep it alive.
      if (await settlesWithin(log, LOG_LIMIT_MS))
        writeFileSync(join(this.#options.folder, "logs", `${name}.log`), await log);
    } finally {
      await container.remove({ force: true, v: true });
    }
  }
}

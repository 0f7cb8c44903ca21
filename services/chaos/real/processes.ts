import { type ChildProcess, fork } from "node:child_process";
import { appendFileSync, closeSync, openSync, rmSync } from "node:fs";
import { join } from "node:path";
import { startConfiguredServer } from "../../../shared/broker/local-server.ts";
import { jetStreamSettings, SLOW_WATCHER_SETTINGS } from "../../../shared/broker/server-settings.ts";
import { required } from "../../../shared/kernel/assert.ts";
import { endOf } from "../../../shared/process/children.ts";
import { endWithThisProcess, removeWithThisProcess } from "../../../shared/process/leftovers.ts";
import { MULTIDROP_BIN } from "../../../shared/process/package-root.ts";
import { argumentsOf, type Blow, type Hosting, type HostingOptions, type Part, partsOf } from "./hosting.ts";
import { Relay } from "./relay.ts";

/** The lab as children of this process. Each reaches the broker through a relay, which is what a cut acts on. */
export class ProcessHosting implements Hosting {
  readonly #options: HostingOptions;
  readonly #running = new Map<string, { readonly child: ChildProcess; readonly ended: Promise<string> }>();
  /**
   * Each relay, by the name of the part that uses it. The one under `broker` is the campaign's own, and is never cut.
   */
  readonly #relays = new Map<string, Relay>();
  readonly #forgetStore: () => void;
  #brokerPort: number | undefined;
  #exit: string | undefined;

  static async start(options: HostingOptions): Promise<Hosting> {
    const hosting = new ProcessHosting(options);
    try {
      for (const part of partsOf(options.scenario)) {
        hosting.#relays.set(part.name, await Relay.open(() => hosting.#brokerPort));
        await hosting.#start(part);
      }
      return hosting;
    } catch (error) {
      await hosting.close();
      throw error;
    }
  }

  private constructor(options: HostingOptions) {
    this.#options = options;
    this.#forgetStore = removeWithThisProcess(this.#store);
  }

  get url(): string {
    return required(this.#relays.get("broker"), "a relay").url;
  }

  async strike(part: Part, blow: Blow): Promise<() => Promise<void>> {
    const { child, ended } = required(this.#running.get(part.name), "a running part");
    if (blow === "kill") {
      this.#running.delete(part.name);
      if (part.role === "broker") this.#brokerPort = undefined;
      child.kill("SIGKILL");
      await ended;
      return () => this.#start(part);
    }
    if (blow === "freeze") {
      child.kill("SIGSTOP");
      return async () => void child.kill("SIGCONT");
    }
    const isCut = (name: string) => (part.role === "broker" ? name !== part.name : name === part.name);
    const relays = [...this.#relays].flatMap(([name, relay]) => (isCut(name) ? relay : []));
    for (const relay of relays) relay.cut();
    return async () => {
      for (const relay of relays) relay.mend();
    };
  }

  async unexpectedExit(): Promise<string | undefined> {
    return this.#exit;
  }

  async close(): Promise<void> {
    for (const { child } of this.#running.values()) child.kill("SIGKILL");
    await Promise.all([...this.#running.values()].map(({ ended }) => ended));
    for (const relay of this.#relays.values()) relay.close();
    rmSync(this.#store, { recursive: true, force: true });
    this.#forgetStore();
  }

  get #store(): string {
    return join(this.#options.folder, "jetstream");
  }

  async #start(part: Part): Promise<void> {
    const logFile = join(this.#options.folder, "logs", `${part.name}.log`);
    const child = part.role === "broker" ? await this.#startBroker(logFile) : this.#fork(part, logFile);
    const ended = endOf(child);
    this.#running.set(part.name, { child, ended });
    void ended.then((cause) => {
      if (this.#running.get(part.name)?.child === child) this.#exit ??= `${part.name} ended by itself: ${cause}`;
    });
  }

  async #startBroker(logFile: string): Promise<ChildProcess> {
    const server = await startConfiguredServer(SLOW_WATCHER_SETTINGS + jetStreamSettings(this.#store));
    this.#brokerPort = Number(new URL(server.url).port);
    server.process.stderr?.on("data", (text: Buffer) => appendFileSync(logFile, text));
    return server.process;
  }

  #fork(part: Part, logFile: string): ChildProcess {
    // Whatever the environment says of another broker does not apply to this one.
    const inherited = Object.entries(process.env).filter(([name]) => !/^NATS_|^MULTIDROP_HEALTH/.test(name));
    const env = { ...Object.fromEntries(inherited), NATS_URL: required(this.#relays.get(part.name), "a relay").url };
    const log = openSync(logFile, "a");
    try {
      const args = argumentsOf(part, this.#options, this.#options.folder);
      return endWithThisProcess(
        fork(MULTIDROP_BIN, args, { env, execArgv: [], detached: true, stdio: ["ignore", log, log, "ipc"] }),
      );
    } finally {
      closeSync(log);
    }
  }
}

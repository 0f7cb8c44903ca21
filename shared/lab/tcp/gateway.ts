import type { PeerEvent } from "../../engine/journal.ts";
import type { RunObserver } from "../../engine/run.ts";
import { type Ns, SECOND } from "../../kernel/time.ts";
import type { Log } from "../../process/log.ts";
import type { Scenario } from "../../scenario/scenario.ts";
import type { ScenarioNode } from "../../scenario/scenario-node.ts";
import { TcpPort } from "./tcp-port.ts";

function nsPerByte({ ports, peer, type }: ScenarioNode): number {
  const line = ports.find(({ name }) => name === peer?.port);
  // Two bytes, since a parallel link carries no fewer.
  return line ? line.durationOf(new Uint8Array(2)) / 2 : SECOND / (type.takesPeer?.bytesPerSecond ?? 1);
}

/** A live network's TCP ports. The sockets are here, with the wire, and never in a node. */
export class Gateway implements RunObserver {
  onEvent: () => void = () => {};
  readonly #ports = new Map<string, TcpPort>();

  static async open(scenario: Scenario, log: Log, defaultHost?: string): Promise<Gateway> {
    const gateway = new Gateway();
    try {
      for (const node of scenario.nodes) {
        if (!node.peer) continue;
        const port = new TcpPort(node.peer, nsPerByte(node), log.child({ node: node.name }));
        port.onEvent = () => gateway.onEvent();
        gateway.#ports.set(node.name, port);
        await port.open(defaultHost);
      }
    } catch (error) {
      gateway.close();
      throw error;
    }
    return gateway;
  }

  get ports() {
    return [...this.#ports].map(([node, { address, connected }]) => ({ node, address, connected }));
  }

  take(nowNs: Ns): { node: string; news: PeerEvent }[] {
    return [...this.#ports].flatMap(([node, port]) => port.take(nowNs).map((news) => ({ node, news })));
  }

  toPeer(node: string, bytes: Uint8Array): void {
    this.#ports.get(node)?.write(bytes);
  }

  close(): void {
    for (const port of this.#ports.values()) port.close();
  }
}

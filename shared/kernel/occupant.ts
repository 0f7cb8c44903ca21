/** What a scenario puts at a node besides the node's own behaviour: a guest in virtual time, or a peer in real time. */
import { required } from "./assert.ts";
import { Disk } from "./disk.ts";
import type { Direction, Guest, GuestSite } from "./guest.ts";
import type { GuestKind } from "./guest-log.ts";
import type { NodeBehaviour, NodeEnv, NodeType } from "./node.ts";
import type { NodeClock } from "./node-clock.ts";
import type { Peer } from "./peer.ts";
import type { Port } from "./port.ts";
import { Random } from "./random.ts";
import { SerialAdapter } from "./serial-adapter.ts";
import { lineOfChip, lineOfPeer, lineOfPort } from "./serial-line.ts";
import type { AdapterSettings } from "./serial-transmitter.ts";
import type { NodeInput, NodeOutput } from "./step.ts";
import type { Ns } from "./time.ts";

/** The parts of a node that has just been powered on. */
export interface Socket {
  readonly type: NodeType;
  readonly env: NodeEnv;
  readonly behaviour: NodeBehaviour;
  readonly clock: NodeClock;
  /** The port that the occupant takes. With none, it talks to the node's behaviour through `peer`. */
  readonly port: Port | undefined;
  readonly peer: Peer;
  readonly powerOn: Extract<NodeInput, { type: "power-on" }>;
  output(output: NodeOutput): void;
}

export interface Occupant {
  readonly kind: GuestKind;
  /** The name of the port that it takes, if it takes one. */
  readonly port: string | undefined;
  /** Connects the occupant at power-on. For a guest, starts it and gives its adapter. */
  attach(socket: Socket): SerialAdapter | undefined;
}

/** A peer runs outside the node, in real time, so bytes only pass through as they come. */
export function peerAt(portName: string | undefined): Occupant {
  return {
    kind: "peer",
    port: portName,
    attach({ port, peer }) {
      if (!port) return undefined;
      port.onReceive = ({ bytes }) => peer.write(bytes);
      peer.onBytes = (bytes) => port.send(bytes);
      return undefined;
    },
  };
}

export function guestAt(
  portName: string | undefined,
  settings: AdapterSettings,
  launch: (site: GuestSite) => Guest,
): Occupant {
  return {
    kind: "program",
    port: portName,
    attach({ type, env, clock, port, peer, powerOn, output }) {
      const { epoch, life, files, hardware } = powerOn;
      const line = port ? lineOfPort(port) : lineOfPeer(peer, type.takesPeer?.bytesPerSecond ?? 1, env);
      const guest = launch({
        node: env.name,
        epoch,
        life,
        line: line.settings,
        seed: new Random(powerOn.seed, "program", env.name, epoch, life).int(0, 2 ** 32 - 1),
        // The guest has its own `Disk`, or the node's code would see files appear whenever the guest happens to be
        // synced.
        disk: new Disk(files, (write) => output({ type: "disk", write })),
      });
      return new SerialAdapter({
        env,
        clock,
        line,
        guest,
        settings,
        hardware,
        epoch,
        life,
        journal: (events, cue) => output({ type: "program", turn: { events }, cue }),
      });
    },
  };
}

/** Firmware runs on the chip that the node's own code has made at boot. */
export function firmwareAt(
  portName: string | undefined,
  direction: Direction,
  nextCommand: (fromNs: Ns) => Ns,
): Occupant {
  return {
    kind: "firmware",
    port: portName,
    attach: ({ env, behaviour, clock, port, powerOn: { epoch, life, hardware } }) =>
      new SerialAdapter({
        env,
        clock,
        line: lineOfChip(required(port, "the firmware's port")),
        guest: required(behaviour.chip, "the firmware's chip"),
        settings: { latencyNs: 0, direction },
        hardware,
        epoch,
        life,
        nextCommand,
      }),
  };
}

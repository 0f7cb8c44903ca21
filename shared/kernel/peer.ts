import { HostedPort, type Port } from "./port.ts";

/** A real program on a TCP connection. What it does is journalled, so a run replays without it. */
export interface Peer {
  connected: boolean;
  onConnection?: (connected: boolean) => void;
  /** However the stream happens to be cut up. */
  onBytes?: (bytes: Uint8Array) => void;
  write(bytes: Uint8Array): void;
}

/** Hands a port to a peer. Gives the dead port that the node's own program gets in its place. */
export function bridge(port: Port, peer: Peer): Port {
  port.onReceive = ({ bytes }) => peer.write(bytes);
  peer.onBytes = (bytes) => port.send(bytes);
  return new HostedPort(
    port,
    () => 0,
    () => {},
  );
}

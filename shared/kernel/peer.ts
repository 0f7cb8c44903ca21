import { HostedPort, type Port } from "./port.ts";

/** A real program, on a TCP connection or in virtual time. What it does is journalled, so a run replays without it. */
export interface Peer {
  connected: boolean;
  onConnection?: (connected: boolean) => void;
  /** Is given the program's bytes in pieces of any size. */
  onBytes?: (bytes: Uint8Array) => void;
  write(bytes: Uint8Array): void;
}

/** What the node's own code gets in place of a port that a real program has taken. */
export function deadPort(port: Port): Port {
  return new HostedPort(
    port,
    () => 0,
    () => {},
  );
}

/** Whoever connects can run code with the user's rights, so only this machine may. */
export const LOOPBACK = "127.0.0.1";

/** What the thread in gdb-relay.ts is started with. That thread closes both descriptors. */
export interface RelayData {
  readonly node: string;
  readonly port: number;
  readonly fromSupervisor: number;
  readonly toSupervisor: number;
  /** Its one cell becomes 1 once a program has stopped for gdb. */
  readonly hasStopped: Int32Array;
}

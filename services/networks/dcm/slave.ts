import type * as z from "zod";
import { SLAVE_PORT } from "../../../shared/bitbus/bus.ts";
import { FifoEnd } from "../../../shared/bitbus/hardware/fifo.ts";
import { PEER_BYTES_PER_SECOND, PeerHost } from "../../../shared/bitbus/host/peer-host.ts";
import { slaveMachine } from "../../../shared/bitbus/link/slave-machine.ts";
import { type FirmwareOptions, slaveAddress } from "../../../shared/bitbus/settings.ts";
import { defineNode, type NodeEnv } from "../../../shared/kernel/node.ts";
import type { Peer } from "../../../shared/kernel/peer.ts";
import { boardSettings, type Fitted, keepsCode, monitorCommands, terminal, withConsole } from "./board.ts";
import { bootIrcb, ircbCommands } from "./ircb.ts";

export const slaveSettingsAt = (address: number) =>
  boardSettings.extend({ address: slaveAddress.default(address).describe("The address jumpers") });

export type SlaveEnv<Extra = unknown> = NodeEnv<z.output<ReturnType<typeof slaveSettingsAt>> & Extra, FirmwareOptions>;

/** An iRCB 44/10 as a slave. */
export const bootSlave = (env: SlaveEnv, fitted: Parameters<typeof bootIrcb>[2] = {}) =>
  bootIrcb(env, SLAVE_PORT, fitted);

/** A FIFO with a real program at its other end, as the slave's extension. */
function fifoTo(env: SlaveEnv, peer: Peer): FifoEnd {
  const [fifo, hostSide] = FifoEnd.pair();
  new PeerHost(env, peer, hostSide);
  return fifo;
}

export function slaveWith(summary: string, fitted: Fitted = {}) {
  return defineNode({
    summary,
    settings: slaveSettingsAt(1),
    commands: { ...ircbCommands, ...monitorCommands },
    machines: [slaveMachine],
    console: terminal("iRCB 44/10"),
    takesPeer: { bytesPerSecond: PEER_BYTES_PER_SECOND },
    usesDisk: keepsCode,
    boot(env: SlaveEnv) {
      const { handlers, view } = bootSlave(env, { ...fitted, fifo: env.peer && fifoTo(env, env.peer) });
      return { commands: withConsole(env, ircbCommands, handlers), view };
    },
  });
}

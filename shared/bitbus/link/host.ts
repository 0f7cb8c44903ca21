import type { NodeEnv } from "../../kernel/node.ts";
import type { Port } from "../../kernel/port.ts";
import type { BufferPool } from "../buffer-pool.ts";
import type { Message } from "../message.ts";
import type { FirmwareOptions } from "../settings.ts";

/** What a link needs of the controller that it runs in. */
export interface LinkHost {
  readonly env: NodeEnv<unknown, FirmwareOptions>;
  readonly port: Port;
  readonly pool: BufferPool;
  fromBus(message: Message): void;
  /**
   * A reset has reached that node. It has no reply, so a real host could only wait for an error that might yet come.
   * Ours is told, so that it never reports a reset as delivered while the link is still trying.
   */
  onResetDelivered?(node: number): void;
}

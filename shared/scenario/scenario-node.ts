import type { NodeSpec } from "../kernel/node-host.ts";
import type { ExecSettings } from "./exec-settings.ts";
import type { TcpSettings } from "./tcp-settings.ts";

export interface ScenarioNode extends NodeSpec {
  readonly typeName: string;
  readonly peer?: TcpSettings;
  readonly exec?: ExecSettings;
  /** What the scenario puts on the node's disk, beyond what its type does. */
  readonly files: ReadonlyMap<string, Uint8Array>;
}

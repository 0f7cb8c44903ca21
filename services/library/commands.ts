/** What the compiler knows of a scenario's commands. `Commands` is the union of its node types' lists of them. */
import type { WrittenFields } from "../../shared/fields/written.ts";
import type { JsonObject } from "../../shared/kernel/json.ts";
import type { CommandSpecs, NodeType } from "../../shared/kernel/node.ts";
import type { aesl } from "../networks/aesl/network.ts";
import type { colan } from "../networks/colan/network.ts";
import type { dcm } from "../networks/dcm/network.ts";
import type { modbusRtu } from "../networks/rs485/modbus/rtu.ts";
import type { BusCommands } from "../networks/rs485/network.ts";
import type { Protocol } from "../networks/rs485/protocol.ts";
import type { spn1 } from "../networks/spn1/network.ts";
import type { tieline } from "../networks/tieline/network.ts";

interface Shipped {
  aesl: typeof aesl;
  colan: typeof colan;
  dcm: typeof dcm;
  rs485: typeof modbusRtu;
  spn1: typeof spn1;
  tieline: typeof tieline;
}

type CommandsIn<Network> = Network extends {
  readonly nodeTypes?: Readonly<Record<string, infer Type extends NodeType>>;
}
  ? Type["commands"] | (Network extends Protocol ? BusCommands : never)
  : CommandSpecs;

/** The commands of a shipped network, by its name, or of your own network or protocol. Any other name allows any command. */
export type CommandsOf<Of> = Of extends keyof Shipped
  ? CommandsIn<Shipped[Of]>
  : Of extends string
    ? CommandSpecs
    : CommandsIn<Of>;

type Names<Commands> = Commands extends unknown ? keyof Commands & string : never;

/** The name of a command that some node type has, in any letter case, or a string that the compiler does not know. */
export type CommandName<Commands extends CommandSpecs, Name extends string = Names<Commands>> = string extends Name
  ? Name
  : Lowercase<Name> extends Lowercase<Names<Commands>>
    ? Name
    : Names<Commands>;

/** A command's arguments as a script has them. Where node types differ in them, those of any one. */
export type CommandArguments<Commands extends CommandSpecs, Name extends string> =
  Name extends Names<Commands> ? ArgumentsIn<Commands, Name> : JsonObject;

type ArgumentsIn<Commands extends CommandSpecs, Name> = Commands extends unknown
  ? string extends keyof Commands
    ? JsonObject
    : Name extends keyof Commands
      ? WrittenFields<Commands[Name]["args"]>
      : never
  : never;

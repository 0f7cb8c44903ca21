/** The types that the signatures of index.ts name, so that a program can name them too. */
export type { CheckList } from "../../shared/engine/check-plan.ts";
export type { DefinedFault, NoFields } from "../../shared/faults/built-in.ts";
export type { FaultEffects, FaultFields, FaultKind } from "../../shared/faults/define.ts";
export type { FieldsParameter, Untyped } from "../../shared/fields/written.ts";
export type { Parity } from "../../shared/kernel/character-format.ts";
export type { Disk } from "../../shared/kernel/disk.ts";
export type { LineSettings } from "../../shared/kernel/guest.ts";
export type { CommandHandlers, CommandSpecs, DefinedNode, NodeBehaviour } from "../../shared/kernel/node.ts";
export type { Peer } from "../../shared/kernel/peer.ts";
export type { Random } from "../../shared/kernel/random.ts";
export type { DriverMode, IdleTimes, Listening, SendOptions } from "../../shared/kernel/step.ts";
export type { FrameMarks } from "../../shared/kernel/trace.ts";
export type { CharacterReader, Framing, Layout, Level, Signal, Unit } from "../../shared/media/framing.ts";
export type { BegunFrame, EndedFrame, QueuedFrame } from "../../shared/media/interception.ts";
export type { BusSpec, LineSpec, MediumDefinition, MediumSpec, SegmentSpec, TapSpec } from "../../shared/media/spec.ts";
export type { WholeFrame } from "../../shared/network/assembly.ts";
export type {
  Capture,
  DecodeContext,
  DefinedNetwork,
  Figure,
  MetricValues,
  NetworkDefinition,
  Plan,
  Reader,
  RunContext,
} from "../../shared/network/definition.ts";
export type {
  DrawnFault,
  FaultButton,
  FaultContext,
  FaultDeclaration,
  FaultDraw,
  FaultNode,
  FaultSite,
  FaultSpan,
  FaultTarget,
  FaultValues,
} from "../../shared/network/fault.ts";
export type { Dial, Experiment, PlacedNode, ScopeTarget, SeenNode } from "../../shared/network/instrument.ts";
export type { MediumSettings } from "../../shared/network/medium-settings.ts";
export type { Line } from "../networks/rs485/bus-frame.ts";
export type { DefinedProtocol, ProtocolDefinition } from "../networks/rs485/protocol.ts";

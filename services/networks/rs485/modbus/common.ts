/** The parts of a protocol that Modbus RTU and Modbus ASCII share. */
import { pairing } from "./decoding/pairing.ts";
import { exception } from "./exception-fault.ts";
import { inTurn, type Mode, messageReader, settled } from "./exchanges.ts";
import { exercise } from "./exercise.ts";
import { instrument } from "./instrument.ts";
import type { LinkType } from "./link.ts";
import { masterOn } from "./master.ts";
import { metrics } from "./metrics.ts";
import { slaveOn } from "./slave.ts";

export const modbusOn = (mode: Mode, link: LinkType) => ({
  nodeTypes: { "modbus-master": masterOn(link), "modbus-slave": slaveOn(link) },
  standardNodes: () => ({
    master: { type: "modbus-master" },
    meter: { type: "modbus-slave", address: 17, holding: { 0: 100, 1: 101, 2: 102 }, input: { 0: 230, 1: 50 } },
    relays: { type: "modbus-slave", address: 18, coils: { 0: 0, 1: 0, 2: 0 }, discrete: { 0: 1, 1: 0 } },
  }),
  isWholeFrame: (bytes: Uint8Array) => mode.parse(bytes) !== undefined,
  reader: messageReader(mode),
  settled,
  inTurn,
  pairing,
  metrics,
  faults: [exception],
  exercise,
  instrument,
});

/** The default of *MODBUS over Serial Line* V1.02, section 3.2. */
export const BIT_RATE = 19_200;

/** What a controller's 8051 tasks share. A controller that has none makes none of this. */
import type { NodeEnv } from "../../kernel/node.ts";
import type { BufferPool } from "../buffer-pool.ts";
import type { Executive, Task } from "../executive/executive.ts";
import type { System } from "../executive/task.ts";
import { INTERNAL_BYTES, type Memory } from "../hardware/memory.ts";
import type { ParallelPorts } from "../hardware/parallel-ports.ts";
import type { Leds } from "../hardware/power-up-test.ts";
import { ACCESS } from "../mcs51/registers.ts";
import type { ReservedMemory } from "../reserved-memory.ts";
import { BANK_BYTES, type CallName, entryPointsOf, type FirmwareMap, FREE_START, USER_BITS } from "./firmware-map.ts";
import { MessagesInRam } from "./messages-in-ram.ts";
import { Overlaps } from "./overlaps.ts";
import { Peripherals } from "./peripherals.ts";
import type { Hardware } from "./speculation.ts";

/** The parts of a running controller that 8051 code reaches. */
export interface ChipParts {
  readonly executive: Executive;
  readonly pool: BufferPool;
  readonly memory: Memory;
  readonly reserved: ReservedMemory;
  readonly leds: Leds;
}

export interface ChipOptions {
  readonly ports?: ParallelPorts;
  readonly systemCalls?: Partial<FirmwareMap>;
  readonly initialisationStatus: number;
}

export interface Stack {
  readonly start: number;
  readonly bytes: number;
}

export class Chip implements Hardware {
  readonly executive: Executive;
  readonly pool: BufferPool;
  readonly memory: Memory;
  readonly ports: ParallelPorts | undefined;
  readonly peripherals: Peripherals;
  readonly reserved: ReservedMemory;
  readonly overlaps: Overlaps;
  readonly messages: MessagesInRam;
  readonly entryPoints: ReadonlyMap<number, CallName>;
  readonly #map: FirmwareMap;
  readonly #userBytes: number;
  /** The value that was last written to RQCLOCKUNIT, or read from it. */
  #clockUnitUs = 0;

  constructor(env: Pick<NodeEnv, "now" | "after">, parts: ChipParts, options: ChipOptions) {
    const { memory, executive, pool, leds, reserved } = parts;
    const { systemCalls = {} } = options;
    this.executive = executive;
    this.pool = pool;
    this.memory = memory;
    this.ports = options.ports;
    this.peripherals = new Peripherals(env, executive, leds);
    this.messages = new MessagesInRam(memory, pool);
    this.entryPoints = entryPointsOf(systemCalls);
    this.reserved = reserved;
    this.#map = reserved.layout.map;
    this.#userBytes = reserved.layout.userBytes;
    this.overlaps = new Overlaps(memory, this.#userBytes);
    memory.onCodeChange = (cell) => this.overlaps.onCodeChanged(cell);
    executive.messageStore = this.messages;
    memory.writeExternal(this.#map.RQINITSTATUS, options.initialisationStatus);
  }

  /** Sets the system variables of section 5.3.4 for the task that is about to run. */
  showVariables({ id, descriptor }: Task, { clockUnitUs }: System): void {
    this.memory.writeInternal(this.#map.RQTASKID, id);
    this.memory.writeInternal(this.#map.RQTASKPRIORITY, descriptor.priority);
    if (clockUnitUs === this.#clockUnitUs) return;
    this.#clockUnitUs = clockUnitUs;
    this.memory.writeInternal(this.#map.RQCLOCKUNIT, -clockUnitUs >> 8);
    this.memory.writeInternal(this.#map.RQCLOCKUNIT + 1, -clockUnitUs);
  }

  /**
   * Takes a new clock unit from RQCLOCKUNIT. That is done at a system call, when a task cannot have written only one of
   * its two bytes.
   */
  takeClockUnit(system: System): void {
    const at = this.#map.RQCLOCKUNIT;
    const unitUs = -((this.memory.readInternal(at) << 8) | this.memory.readInternal(at + 1)) & 0xffff;
    if (unitUs === this.#clockUnitUs || unitUs === 0) return;
    this.#clockUnitUs = unitUs;
    system.clockUnitUs = unitUs;
  }

  /** By address, the accesses that may be a mistake for this task. It may move its stack to the user's data. */
  watchedFor(task: Task, stack: Stack): Uint8Array {
    const { RQTASKID, RQTASKPRIORITY, RQCLOCKUNIT } = this.#map;
    const userEnd = FREE_START + this.#userBytes;
    const accesses = new Uint8Array(256).fill(ACCESS.write | ACCESS.push);
    accesses.fill(ACCESS.push, task.registerBank * BANK_BYTES, (task.registerBank + 1) * BANK_BYTES);
    accesses.fill(ACCESS.write, USER_BITS.start, USER_BITS.end).fill(ACCESS.write, FREE_START, userEnd);
    accesses.fill(0, stack.start, Math.min(stack.start + stack.bytes, INTERNAL_BYTES));
    for (const variable of [RQTASKID, RQTASKPRIORITY]) accesses[variable] = ACCESS.write | ACCESS.push;
    return accesses.fill(ACCESS.push, RQCLOCKUNIT, RQCLOCKUNIT + 2);
  }
}

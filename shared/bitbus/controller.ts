/**
 * The DCM core (chapter 11): an 8044 with its firmware, memory sites and jumpers. After the power-up
 * test it reads its descriptors, divides the free RAM into buffers, and starts the RAC task and the
 * board's own. A reset does all that again. Its port's name makes it a master or a slave.
 */

import { toHex } from "../kernel/bytes.ts";
import type { Timer } from "../kernel/event-queue.ts";
import type { JsonObject } from "../kernel/json.ts";
import type { NodeEnv, Reply } from "../kernel/node.ts";
import type { Port } from "../kernel/port.ts";
import type { Ns } from "../kernel/time.ts";
import { answerDump, type DumpArguments } from "../scenario/dump-command.ts";
import { BufferPool } from "./buffer-pool.ts";
import { MASTER_PORT, modeBitsOf } from "./bus.ts";
import { dumped, type Space } from "./dump.ts";
import { readConfiguration, writeDescriptors } from "./executive/descriptors.ts";
import { Executive } from "./executive/executive.ts";
import { type Firmware, startTask } from "./executive/system-calls.ts";
import type { TaskDefinition } from "./executive/task.ts";
import { keepCodeOnDisk, programCode } from "./hardware/code-site.ts";
import type { FifoEnd } from "./hardware/fifo.ts";
import { FifoReceiver, FifoSender } from "./hardware/fifo-messages.ts";
import { InterruptPins } from "./hardware/interrupt-pins.ts";
import { type IoDevice, Memory } from "./hardware/memory.ts";
import type { ParallelPorts } from "./hardware/parallel-ports.ts";
import { type Leds, ledsDuringTest, POWER_UP_NS } from "./hardware/power-up-test.ts";
import { type DeviceDefinition, fitDevice } from "./hardware/user-device.ts";
import type { TaskView } from "./inspection.ts";
import type { LinkHost } from "./link/host.ts";
import { MasterLink } from "./link/master-link.ts";
import { SlaveLink } from "./link/slave-link.ts";
import {
  emitMessage,
  HEADER_BYTES,
  isWellFormed,
  LINK_BYTES,
  type Message,
  NODE,
  parseMessage,
  STATUS,
} from "./message.ts";
import { Chip } from "./native/chip.ts";
import { FREE_START, OUR_MAP } from "./native/firmware-map.ts";
import { RAC_DESCRIPTOR, type RacHost, racTask } from "./rac.ts";
import { ReservedMemory } from "./reserved-memory.ts";
import { Router } from "./router.ts";
import type { CoreSettings, FirmwareOptions } from "./settings.ts";

/** Offsets in the I/O page (Table 11-2). */
export const REGISTER = { mode: 0xfe, address: 0xff } as const;

const MODE = { optionB: 0x10, fifo: 0x20 } as const;

export interface Board {
  readonly port: Port;
  readonly address: number;
  readonly settings: CoreSettings;
  readonly ports?: ParallelPorts;
  readonly devices?: readonly IoDevice[];
  readonly userDevices?: readonly DeviceDefinition[];
  readonly tasks?: readonly TaskDefinition[];
  readonly fifo?: FifoEnd;
}

export class Controller implements LinkHost, RacHost {
  readonly env: NodeEnv<unknown, FirmwareOptions>;
  readonly port: Port;
  readonly modeRegister: number;
  readonly interruptPins = new InterruptPins();
  pool = new BufferPool(HEADER_BYTES, Infinity);
  onResetDelivered?: LinkHost["onResetDelivered"];
  readonly #board: Board;
  readonly #memory: Memory;
  readonly #userDevices: ReadonlyMap<string, ReturnType<typeof fitDevice>>;
  readonly #link: MasterLink | SlaveLink;
  readonly #fifo: { readonly sender: FifoSender; readonly receiver: FifoReceiver } | undefined;
  #running: { readonly executive: Executive; readonly router: Router; readonly leds: Leds } | undefined;
  #chip: Chip | undefined;
  #testBeganNs: Ns = 0;
  #testing: Timer | undefined;
  #fifoBuffer = 0;

  constructor(env: NodeEnv<unknown, FirmwareOptions>, board: Board) {
    const { port, address, settings, ports, devices = [], userDevices = [], tasks = [], fifo } = board;
    this.env = env;
    this.port = port;
    this.#board = board;
    this.modeRegister =
      modeBitsOf(port.bitRate) | (settings.memoryOption === "B" ? MODE.optionB : 0) | (fifo ? MODE.fifo : 0);
    const jumpers: Record<number, number> = { [REGISTER.mode]: this.modeRegister, [REGISTER.address]: address };
    const interrupt = (source: number) => this.interrupt(source);
    const pins = this.interruptPins;
    pins.onChange = () => {
      this.#running?.executive.setLowPins(pins.low);
      this.#chip?.peripherals.onPinsChanged();
    };
    this.#userDevices = new Map(userDevices.map((device) => [device.name, fitDevice(device, env, interrupt, pins)]));
    const onPage = [...(ports ? [ports] : []), ...devices, ...this.#userDevices.values()];
    this.#memory = new Memory(settings, [...onPage, { read: (offset) => jumpers[offset] }]);
    if (ports) ports.beforeInput = () => this.settle();
    if (settings.code !== undefined) programCode(this.#memory, settings.code);
    writeDescriptors(this.#memory, settings.messageLength ?? env.options.messageLength, tasks);
    if (settings.codeDevice === "nvram") keepCodeOnDisk(this.#memory, env.disk);
    this.#link = port.name === MASTER_PORT ? new MasterLink(this) : new SlaveLink(this, address);
    if (fifo) {
      const sink = { reserve: () => this.#reserveForFifo(), accept: (bytes: Uint8Array) => this.#fromFifo(bytes) };
      this.#fifo = { sender: new FifoSender(fifo), receiver: new FifoReceiver(fifo, sink) };
      fifo.onReset = () => this.#restart(false);
    }
    this.#beginTest();
  }

  /** The board's state, for display. It does not settle 8051 code, which may have run ahead of the clock. */
  get view(): JsonObject {
    return { ...this.#state, ...(this.#chip && { ram: toHex(this.#memory.internal) }) };
  }

  /** The board's state at the present instant. */
  inspect(): JsonObject {
    this.settle();
    return this.#state;
  }

  dump(args: DumpArguments<Space>, reply: Reply): void {
    answerDump(dumped(this.#memory, this.inspect().tasks as TaskView[]), args, reply);
  }

  get #state(): JsonObject {
    const { settings, address } = this.#board;
    return {
      address,
      running: this.#running !== undefined,
      leds: { ...(this.#running?.leds ?? ledsDuringTest(this.env.now() - this.#testBeganNs, settings.failTest)) },
      buffers: { free: this.pool.free, all: this.pool.size, bytes: this.pool.bufferBytes },
      tasks: this.#running?.executive.view ?? [],
      ...(this.#userDevices.size > 0 && {
        devices: Object.fromEntries([...this.#userDevices].map(([name, device]) => [name, device.view()])),
      }),
    };
  }

  /** Undoes any 8051 instructions that have run ahead of the clock. */
  settle(): void {
    this.#running?.executive.settle();
  }

  interrupt(source: number): void {
    this.#running?.executive.interrupt(source);
  }

  fromBus(message: Message): void {
    this.#running?.router.fromBus(message);
  }

  takeOffline(slave: number): boolean {
    if (this.#link instanceof MasterLink) this.#link.takeOffline(slave);
    return this.#link instanceof MasterLink;
  }

  /** The restart waits for a timer, so that the code which delivered the order has returned from the old firmware. */
  reset(): void {
    this.env.after(0, () => this.#restart(true));
    this.onResetDelivered?.(NODE.overFifo);
  }

  #restart(bySoftware: boolean): void {
    this.env.note("controller-reset");
    this.#running?.executive.stop();
    this.#running = undefined;
    this.#chip?.peripherals.stop();
    this.#chip = undefined;
    this.#memory.onCodeChange = undefined;
    this.#link.stop();
    this.#fifo?.receiver.clear();
    this.#fifo?.sender.clear(bySoftware);
    this.#memory.reset();
    this.#beginTest();
  }

  #beginTest(): void {
    this.#testBeganNs = this.env.now();
    this.#testing?.cancel();
    this.#testing = this.env.after(POWER_UP_NS, () => {
      const { failTest } = this.#board.settings;
      if (failTest) this.env.note("power-up-test-failed", { test: failTest });
      else this.#initialise();
    });
  }

  #initialise(): void {
    const { clockUnitUs, bufferBytes, userBytes, tasks, refusal } = readConfiguration(this.#memory, RAC_DESCRIPTOR);
    const reservedBytes = tasks.reduce((sum, { stackBytes }) => sum + stackBytes, userBytes);
    const pool = new BufferPool(bufferBytes, reservedBytes);
    const executive = new Executive(this.env, pool, clockUnitUs, this.interruptPins.low);
    const link = this.#link;
    const fifo = this.#fifo;
    const router = new Router(executive, pool, {
      [link instanceof MasterLink ? "toSlave" : "toMaster"]: (message: Message) => link.submit(message),
      toFifo: fifo && ((message) => fifo.sender.send(emitMessage(message), () => pool.release(message.buffer))),
    });
    const { ports, settings } = this.#board;
    const map = { ...OUR_MAP, ...settings.systemCalls };
    const layout = { isMaster: link instanceof MasterLink, map, userBytes, reservedBytes };
    const firmware: Firmware = {
      executive,
      pool,
      memory: this.#memory,
      reserved: new ReservedMemory(this.#memory, pool, layout),
      leds: ledsDuringTest(POWER_UP_NS),
      tasks: this.#board.tasks ?? [],
      chip: () => {
        const options = { ports, systemCalls: settings.systemCalls, initialisationStatus: refusal ?? 0 };
        this.#chip ??= new Chip(this.env, firmware, options);
        return this.#chip;
      },
      onTaskCreated: () => this.#chip?.peripherals.onTaskCreated(),
      fromTask: (message) => router.fromTask(message),
      refuse: (message, status) => router.refuse(message, status),
      note: (what, details) => this.env.note(what, details),
    };
    this.pool = pool;
    this.#running = { executive, router, leds: firmware.leds };
    let stackStart = FREE_START + userBytes;
    startTask(firmware, RAC_DESCRIPTOR, { stackStart, run: (system) => racTask(system, this) });
    for (const descriptor of tasks) {
      startTask(firmware, descriptor, { stackStart });
      stackStart += descriptor.stackBytes;
    }
    if (refusal) this.env.note("initialisation-stopped", { descriptor: tasks.length + 1, status: refusal });
    if (pool.size === 0) this.env.note("no-buffers", { reservedBytes, bufferBytes });
    if (link instanceof SlaveLink) link.start();
    executive.dispatch();
    pool.onRelease = fifo && (() => fifo.receiver.resume());
    fifo?.receiver.resume();
  }

  /**
   * A master keeps one buffer back for replies. Otherwise its orders could fill them all, and no reply could come in.
   */
  #reserveForFifo(): boolean {
    const keptBack = this.#link instanceof MasterLink && this.pool.size > 1 ? 1 : 0;
    if (!this.#running || this.pool.free <= keptBack) return false;
    this.#fifoBuffer = this.pool.take();
    return true;
  }

  #fromFifo(bytes: Uint8Array): void {
    const room = this.pool.bufferBytes - LINK_BYTES;
    const message = parseMessage(bytes.length > room ? bytes.subarray(0, room) : bytes, this.#fifoBuffer);
    if (isWellFormed(bytes) && bytes.length <= room) {
      this.#running?.router.fromFifo(message);
      return;
    }
    this.env.note("fifo-message-refused", { bytes: bytes.length });
    if (bytes.length + LINK_BYTES < HEADER_BYTES) this.pool.release(message.buffer);
    else this.#running?.router.refuse({ ...message, track: false, sourceExtension: true }, STATUS.E_PROTOCOL_ERROR);
  }
}

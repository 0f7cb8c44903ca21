/**
 * A board as its node's guest. The chip's execution cannot be undone, so it runs ahead of the node's clock only as far
 * as nothing can reach it. That is known in advance: a start bit is reported almost a character's time before its
 * character, and the script's commands have their times. While its receiver is off, the chip runs on through all that
 * it sends, so that a frame leaves as one transmission.
 */
import { required } from "../../kernel/assert.ts";
import { FIRMWARE_NOTES, type Guest, type GuestInput, type GuestTurn } from "../../kernel/guest.ts";
import type { NodeEnv } from "../../kernel/node.ts";
import type { PortSpec } from "../../kernel/port.ts";
import { firmwareOf, formatAddress } from "../chip/firmware.ts";
import { type Circuit, Mcu, type Remains } from "../chip/mcu.ts";
import type { UsartModel } from "../chip/models.ts";
import { RESET_FLAG } from "../chip/watchdog.ts";
import { dumped } from "./dump.ts";
import { EepromFile } from "./eeprom-file.ts";
import { Outbox } from "./outbox.ts";
import type { BoardSettings } from "./settings.ts";
import { Terminal } from "./terminal.ts";
import { Transceiver } from "./transceiver.ts";
import { inputsOf, type Wiring, wiringOf } from "./wiring.ts";

/**
 * Our limits on running ahead. They bound the real time of one turn, and the delay of a command from outside the
 * script.
 */
const AHEAD_SECONDS = { idle: 0.01, sending: 1 };

/** The longest instruction and an interrupt's response: the most by which the chip can overrun the time that it is given. */
const OVERRUN_CYCLES = 16;

export class Board implements Guest {
  readonly wiring: Wiring;
  readonly terminal: Terminal;
  readonly #env: NodeEnv<BoardSettings>;
  readonly #circuit: Circuit;
  readonly #outbox: Outbox;
  readonly #transceiver: Transceiver;
  readonly #commands: (() => void)[] = [];
  readonly #warned = new Set<string>();
  #mcu: Mcu;
  #hasWatchdogExpired = false;

  constructor(env: NodeEnv<BoardSettings>, { bitRate, format = "8N1" }: PortSpec) {
    const { settings, disk, random } = env;
    const wiring = wiringOf(settings);
    const { chip } = wiring;
    const clockHz = settings.clock;
    const outbox = new Outbox(env.now(), clockHz);
    this.wiring = wiring;
    this.terminal = new Terminal(outbox, clockHz);
    this.#env = env;
    this.#outbox = outbox;
    const sharedTerminal = wiring.terminal === wiring.bus ? this.terminal : undefined;
    this.#transceiver = new Transceiver({ wiring, outbox, clockHz, line: { bitRate, format }, sharedTerminal });
    this.#circuit = {
      chip,
      clockHz,
      firmware: firmwareOf(settings.code, chip),
      inputs: inputsOf(settings, wiring),
      eeprom: new EepromFile(disk, chip.eepromBytes, outbox),
      skipsWaiting: true,
      reports: {
        crash: (cause, address, text) => this.#note(FIRMWARE_NOTES.crash, cause, address, text),
        warn: (what, address) => this.#warn(what, address),
      },
      armed: (pin) => this.#armed(pin),
      watchdogExpired: (afterSeconds) => this.#watchdogExpired(afterSeconds),
    };
    // SRAM holds anything at power-on.
    const sram = random.bytes(chip.ram.end + 1 - chip.ram.start);
    this.#mcu = this.#start({ cycles: 0, sram, resetFlags: RESET_FLAG.power });
  }

  get mcu(): Mcu {
    return this.#mcu;
  }

  /** Acts once the chip's time is the node's, which for a script's command is at once. */
  command(action: () => void): void {
    this.#commands.push(action);
  }

  /** The chip as it stands, without waiting for the clock, which may be paused. */
  look() {
    // Every command is followed by a turn, in which the chip would run further ahead. A waiting command prevents that.
    this.command(() => {});
    const nowCycle = this.#outbox.cycleAt(this.#env.now());
    const isAhead = this.#cycles > nowCycle + OVERRUN_CYCLES;
    return dumped(this.#circuit, this.#mcu, isAhead ? this.#outbox.timeOf(this.#cycles) - this.#env.now() : 0);
  }

  reset(flag: number): void {
    this.#mcu = this.#start(this.#mcu.remainsAfter(flag));
  }

  resume(input: GuestInput): GuestTurn {
    const outbox = this.#outbox;
    const nowCycle = outbox.cycleAt(input.nowNs);
    // A chip that has been asleep or halted is behind the node's clock, and first catches up.
    this.#run(() => nowCycle);
    this.#transceiver.take(input);
    if (this.#cycles <= nowCycle + OVERRUN_CYCLES) for (const action of this.#commands.splice(0)) action();
    const isHeld = this.#commands.length > 0;
    if (!isHeld) this.#run(() => Math.min(this.#undisturbedUntil(nowCycle), outbox.cycleAt(input.commandDueNs)));
    const events = outbox.release(input.nowNs);
    const activeNs = outbox.timeOf(isHeld ? this.#cycles : this.#mcu.core.activeFrom);
    const wakeAt = Math.max(input.nowNs + 1, Math.min(outbox.nextNs, activeNs));
    return { events, wakeAt: wakeAt < Infinity ? wakeAt : undefined, onInput: true, onNode: true };
  }

  stop({ nowNs }: GuestInput): GuestTurn {
    return { events: this.terminal.rest(nowNs) };
  }

  kill(): void {}

  get #cycles(): number {
    return this.#mcu.core.cycles;
  }

  #start(remains: Remains): Mcu {
    const mcu = new Mcu(this.#circuit, remains);
    const { bus, terminal } = this.wiring;
    const usartOf = ({ number }: UsartModel) => required(mcu.usarts[number], "a USART");
    if (terminal) this.terminal.attach(mcu.core, usartOf(terminal));
    this.#transceiver.attach(mcu, usartOf(bus));
    return mcu;
  }

  #undisturbedUntil(nowCycle: number): number {
    const seconds = this.#transceiver.isSending ? AHEAD_SECONDS.sending : AHEAD_SECONDS.idle;
    const boundCycle = nowCycle + Math.ceil(seconds * this.#circuit.clockHz);
    return Math.min(boundCycle, this.#transceiver.undisturbedUntil(nowCycle));
  }

  /**
   * Runs the chip up to a limit. The chip pauses when something happens that may move the limit, which is then read
   * again.
   */
  #run(limit: () => number): void {
    for (let untilCycle = limit(); this.#cycles < untilCycle; untilCycle = limit()) {
      this.#mcu.core.run(untilCycle);
      if (this.#hasWatchdogExpired) this.reset(RESET_FLAG.watchdog);
      this.#hasWatchdogExpired = false;
      if (this.#cycles >= untilCycle) return;
    }
  }

  #watchdogExpired(afterSeconds: number): void {
    const { core } = this.#mcu;
    const text = `was reset by its watchdog at ${formatAddress(core.address)}, ${afterSeconds * 1000} ms after it was last fed`;
    this.#note(FIRMWARE_NOTES.watchdog, "watchdog", core.address, text);
    this.#hasWatchdogExpired = true;
    core.pause();
  }

  #armed(pin: string): void {
    const usart = [this.wiring.bus, this.wiring.terminal].find((each) => each?.rxd === pin);
    if (usart) this.#mcu.core.warn(`waits for an edge on ${pin}, but only USART${usart.number} sees that line here`);
  }

  #note(what: string, cause: string, address: number, text: string): void {
    this.#outbox.at(this.#cycles, () => void this.#env.note(what, { cause, address, text }));
  }

  #warn(what: string, address: number): void {
    if (this.#warned.has(what)) return;
    this.#warned.add(what);
    this.#outbox.at(this.#cycles, () => ({ warn: `the firmware ${what} (first at ${formatAddress(address)})` }));
  }
}

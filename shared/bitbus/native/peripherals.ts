/** The special function registers that all of a chip's tasks share: its ports, timer 1 and the interrupt controls. */
import type { Timer } from "../../kernel/event-queue.ts";
import type { NodeEnv } from "../../kernel/node.ts";
import { MICROSECOND } from "../../kernel/time.ts";
import type { Executive, Task } from "../executive/executive.ts";
import { INTERRUPT } from "../executive/task.ts";
import type { Leds } from "../hardware/power-up-test.ts";
import { SFR } from "../mcs51/instruction-set.ts";
import { cyclesToOverflow, TIMER_AT_RESET, timerAt } from "../mcs51/timer.ts";

/** Twelve periods of the 12 MHz crystal (section 11.3.1.1). */
export const CYCLE_NS = MICROSECOND;

const LED = { red: 0x01, green: 0x02 } as const;
const TR1 = 0x40;
const EA = 0x80;

/** TCON's request flags: IE0, IE1 and TF1. */
const REQUESTS = [
  { source: INTERRUPT.external0, flag: 0x02 },
  { source: INTERRUPT.external1, flag: 0x08 },
  { source: INTERRUPT.timer1, flag: 0x80 },
] as const;

/** TCON's IT0 and IT1, and the pins on port 3. */
const EXTERNAL = [
  { source: INTERRUPT.external0, trigger: 0x01, pin: 0x04 },
  { source: INTERRUPT.external1, trigger: 0x04, pin: 0x08 },
] as const;

/** The firmware keeps timer 0 on, in mode 1, for the system clock. */
const TIMER_0 = { tcon: 0x10, tmod: 0x01 } as const;

/** Registers that only hold what is written, except that P1 also lights the LEDs. */
const LATCHES: ReadonlySet<number> = new Set([SFR.P0, SFR.P1, SFR.P2, SFR.P3, SFR.IP]);

export class Peripherals {
  readonly #env: Pick<NodeEnv, "now" | "after">;
  readonly #executive: Executive;
  readonly #leds: Leds;
  /** Indexed by the register's address less 80 hex. */
  readonly #latches = new Uint8Array(0x80);
  #timer = TIMER_AT_RESET;
  #overflow: Timer | undefined;
  #missedTick: Timer | undefined;
  #timerOwner: Task | undefined;

  constructor(env: Pick<NodeEnv, "now" | "after">, executive: Executive, leds: Leds) {
    this.#env = env;
    this.#executive = executive;
    this.#leds = leds;
    for (const port of [SFR.P0, SFR.P1, SFR.P2, SFR.P3]) this.#latches[port - 0x80] = 0xff;
    this.onPinsChanged();
  }

  /** A read has no side effect, so it is safe in code that runs ahead of the clock. */
  read(address: number, cycle: number): number {
    const latch = this.#latches[address - 0x80] ?? 0;
    switch (address) {
      case SFR.P1:
        return (latch & ~3) | (this.#leds.red ? LED.red : 0) | (this.#leds.green ? LED.green : 0);
      case SFR.P3:
        return latch & ~this.#heldOnPort3;
      case SFR.TCON:
        return this.#readTcon(cycle);
      case SFR.TMOD:
        return (this.#timer.mode << 4) | TIMER_0.tmod;
      case SFR.TL1:
        return timerAt(this.#timer, cycle).low;
      case SFR.TH1:
        return timerAt(this.#timer, cycle).high;
      case SFR.IE:
        return (this.#executive.exclusive ? 0 : EA) | (~this.#executive.requests.disabled & 0x1f);
      default:
        return latch;
    }
  }

  /** Gives false, and writes nothing, if the register is more than a latch. */
  writeLatch(address: number, byte: number): boolean {
    if (!LATCHES.has(address)) return false;
    // SETB and its like work on the latch, so a pin that is held low from outside must not be written back.
    const held = address === SFR.P3 ? this.#heldOnPort3 : 0;
    this.#latches[address - 0x80] = (byte & ~held) | ((this.#latches[address - 0x80] ?? 0) & held);
    if (address !== SFR.P1) return true;
    this.#leds.red = (byte & LED.red) !== 0;
    this.#leds.green = (byte & LED.green) !== 0;
    return true;
  }

  /** Gives a function that puts the latches back as they are now. */
  checkpoint(): () => void {
    const latches = this.#latches.slice();
    const leds = { ...this.#leds };
    return () => {
      this.#latches.set(latches);
      Object.assign(this.#leds, leds);
    };
  }

  /**
   * `changed` has the bits that differ from what the instruction saw, so that a request which comes while it runs
   * is not wiped. What is written to timer 0 or the serial unit has no effect.
   */
  writeControl(address: number, byte: number, changed: number, cycle: number, task: Task): void {
    if (address === SFR.IE) {
      if (changed & EA) this.setExclusive(byte & EA ? undefined : task);
      for (const source of Object.values(INTERRUPT)) {
        if (changed & (1 << source)) this.#executive.setInterruptEnabled(source, (byte & (1 << source)) !== 0, "bit");
      }
      return;
    }
    const timer = timerAt(this.#timer, cycle);
    if (address === SFR.TCON) this.#writeTcon(byte, changed, cycle);
    else if (address === SFR.TMOD) this.#timer = { ...timer, mode: byte >> 4 };
    else if (address === SFR.TL1) this.#timer = { ...timer, low: byte };
    else if (address === SFR.TH1) this.#timer = { ...timer, high: byte };
    this.#watchTimer();
  }

  /**
   * Sets the task that has cleared EA, or none. Clearing it for less than a tick is harmless, since timer 0's flag
   * keeps one tick.
   */
  setExclusive(task: Task | undefined): void {
    this.#executive.exclusive = task;
    this.#missedTick?.cancel();
    if (!task) return;
    const pc = task.faults.instructionAt?.();
    const what = "cleared EA for more than a tick, which holds up the system clock and the link";
    this.#missedTick = this.#env.after(this.#executive.clock.unitUs * MICROSECOND, () =>
      task.faults.report({ fault: "firmware-register", address: SFR.IE, what }, pc),
    );
  }

  onPinsChanged(): void {
    const isGateLow = (this.#executive.requests.lowPins & (1 << INTERRUPT.external1)) !== 0;
    if (isGateLow === this.#timer.isGateLow) return;
    this.#timer = { ...timerAt(this.#timer, this.#nowCycle), isGateLow };
    this.#watchTimer();
  }

  /** A new task is not told of an overflow from before its time. */
  onTaskCreated(): void {
    const owner = this.#executive.ownerOf(INTERRUPT.timer1);
    if (!owner || owner === this.#timerOwner) return;
    this.#timerOwner = owner;
    this.#timer = { ...timerAt(this.#timer, this.#nowCycle), hasOverflowed: false };
    this.#watchTimer();
  }

  stop(): void {
    this.#overflow?.cancel();
    this.#missedTick?.cancel();
  }

  get #nowCycle(): number {
    return Math.floor(this.#env.now() / CYCLE_NS);
  }

  get #heldOnPort3(): number {
    const { lowPins } = this.#executive.requests;
    return EXTERNAL.reduce((held, { source, pin }) => (lowPins & (1 << source) ? held | pin : held), 0);
  }

  /** An overflow costs a wake-up only if a task has the timer's interrupt. */
  #watchTimer(): void {
    this.#overflow?.cancel();
    const cycle = this.#timer.cycle + cyclesToOverflow(this.#timer);
    if (cycle === Infinity || !this.#executive.ownerOf(INTERRUPT.timer1)) return;
    this.#overflow = this.#env.after(Math.max(0, cycle * CYCLE_NS - this.#env.now()), () => {
      this.#executive.settle();
      const nowCycle = Math.max(cycle, this.#nowCycle);
      this.#timer = { ...timerAt(this.#timer, nowCycle), hasOverflowed: false };
      this.#watchTimer();
      this.#executive.interrupt(INTERRUPT.timer1);
    });
  }

  #readTcon(cycle: number): number {
    const { isOn, hasOverflowed, cycle: since } = this.#timer;
    const overflows = hasOverflowed || cycle - since >= cyclesToOverflow(this.#timer);
    const { flags, edgeTriggered } = this.#executive.requests;
    const requests = flags | (overflows ? 1 << INTERRUPT.timer1 : 0);
    let tcon = TIMER_0.tcon | (isOn ? TR1 : 0);
    for (const { source, trigger } of EXTERNAL) if (edgeTriggered & (1 << source)) tcon |= trigger;
    for (const { source, flag } of REQUESTS) if (requests & (1 << source)) tcon |= flag;
    return tcon;
  }

  #writeTcon(byte: number, changed: number, cycle: number): void {
    for (const { source, trigger } of EXTERNAL) {
      if (changed & trigger) this.#executive.setEdgeTriggered(source, (byte & trigger) !== 0);
    }
    this.#timer = { ...timerAt(this.#timer, cycle), isOn: (byte & TR1) !== 0 };
    for (const { source, flag } of REQUESTS) {
      if (!(changed & flag)) continue;
      if (source === INTERRUPT.timer1) this.#timer = { ...this.#timer, hasOverflowed: false };
      if (byte & flag) this.#executive.interrupt(source);
      else this.#executive.requests.clear(1 << source);
    }
  }
}

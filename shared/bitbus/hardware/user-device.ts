/** A user's own hardware in the I/O page. */

import { assert } from "../../kernel/assert.ts";
import { takeInteger } from "../../kernel/boundary.ts";
import { hex } from "../../kernel/bytes.ts";
import type { JsonObject } from "../../kernel/json.ts";
import type { NodeEnv } from "../../kernel/node.ts";
import { LAST_INTERRUPT } from "../executive/task.ts";
import { EXTERNAL_INTERRUPTS, type InterruptPins, noPinFor } from "./interrupt-pins.ts";
import type { IoDevice } from "./memory.ts";

/** Offsets from `IO_BASE` at which a device can sit (Tables 11-2 and 13-14). The last one ends at BF. */
export const IO_SITE = {
  /** 64 bytes for the user's own decoder. */
  user: 0x40,
  /** The iSBX connector's first chip select, eight bytes. */
  sbx0: 0x80,
  /** Its second. */
  sbx1: 0x88,
} as const;

const SITES_END = 0xc0;

/** What a device can reach: the board's clock, the trace, and the interrupt pins. */
export interface DeviceContext extends Pick<NodeEnv, "now" | "after" | "note" | "random"> {
  /** Raises one request, which waits until it is taken. An iSBX module's MINT1 is `INTERRUPT.external1`. */
  interrupt(source: number): void;
  /** Holds the pin of `INTERRUPT.external0` or `external1` low, or lets it go. A reset does not let it go. */
  holdInterrupt(source: number, isHeld: boolean): void;
}

/** A device between power-on and power-off. Its registers count from 0. */
export interface Device {
  /** Gives a byte. Without it, the registers read FF. */
  read?(register: number): number;
  write?(register: number, byte: number): void;
  /** The board has been reset. */
  reset?(): void;
  /** What `inspect` shows of it. Must change nothing. */
  view?(): JsonObject;
}

/** Hardware that tasks and RAC's I/O commands read and write. */
export interface DeviceDefinition {
  readonly name: string;
  /** The offset from `IO_BASE` of its first register, such as `IO_SITE.sbx0`. */
  readonly at: number;
  /** How many registers it has. */
  readonly size: number;
  /** Called at each power-on. */
  create(board: DeviceContext): Device;
}

export function checkDevices(devices: readonly DeviceDefinition[]): void {
  for (const [index, { name, at, size }] of devices.entries()) {
    const fits = Number.isInteger(at) && Number.isInteger(size) && size > 0 && at >= IO_SITE.user;
    assert(fits && at + size <= SITES_END, `device ${name}: its registers must lie from offset 40 to BF`);
    for (const other of devices.slice(0, index)) {
      assert(other.name !== name, `two devices are named ${name}`);
      const shared = Math.max(at, other.at);
      const overlaps = shared < Math.min(at + size, other.at + other.size);
      assert(!overlaps, `devices ${other.name} and ${name} both have offset ${hex(shared)}`);
    }
  }
}

export function fitDevice(
  definition: DeviceDefinition,
  env: NodeEnv,
  interrupt: DeviceContext["interrupt"],
  pins: InterruptPins,
): IoDevice & { view(): JsonObject } {
  const { name, at, size } = definition;
  const device = definition.create({
    now: () => env.now(),
    after: (delayNs, action) => env.after(delayNs, action),
    note: (what, details) => env.note(what, details),
    random: env.random,
    interrupt(source) {
      interrupt(takeInteger(source, `the interrupt that device ${name} raised`, 0, LAST_INTERRUPT));
    },
    holdInterrupt(source, isHeld) {
      if (!EXTERNAL_INTERRUPTS.includes(source)) throw new Error(`device ${name}: ${noPinFor(source)}`);
      if (isHeld === undefined) throw new Error(`device ${name} must tell holdInterrupt true or false`);
      pins.hold(definition, source, isHeld);
    },
  });
  const has = (offset: number) => offset >= at && offset < at + size;
  return {
    read(offset) {
      if (!has(offset) || !device.read) return undefined;
      return takeInteger(device.read(offset - at), `register ${offset - at} of device ${name}`, 0, 0xff);
    },
    write: (offset, byte) => has(offset) && device.write?.(offset - at, byte),
    reset: () => device.reset?.(),
    view: () => device.view?.() ?? {},
  };
}

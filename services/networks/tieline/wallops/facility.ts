import { required } from "../../../../shared/kernel/assert.ts";
import type { Disk } from "../../../../shared/kernel/disk.ts";
import type { JsonObject } from "../../../../shared/kernel/json.ts";
import type { Ns } from "../../../../shared/kernel/time.ts";
import { type InputBlock, NO_MESSAGE, type OutputBlock, type Target, TCV } from "../blocks.ts";
import { SWEEP_NS } from "../flight.ts";
import { Boeing } from "./boeing.ts";

/** Indicated airspeed falls about 2% below true for each thousand feet. */
const AIRSPEED_LOSS_A_FOOT = 2e-5;

const sampleAt = (nowNs: Ns) => Math.floor(nowNs / SWEEP_NS);

/** What the Honeywell 716 coordinates: the tracked 737, and the traffic picture sent up to it. */
export class Facility {
  readonly #disk: Disk;
  #boeing: Boeing | undefined;
  #sampleTaken = -1;
  #echo = NO_MESSAGE;
  #situation = { sweep: 0, activeAircraft: 0, tcvController: 0 };
  readonly #targets = new Map<number, readonly Target[]>();

  constructor(disk: Disk, nowNs: Ns) {
    this.#disk = disk;
    this.#locateBoeing(nowNs);
  }

  /** The radar gives one sample a sweep. */
  hasSample(nowNs: Ns): boolean {
    return sampleAt(nowNs) > this.#sampleTaken && this.#locateBoeing(nowNs) !== undefined;
  }

  takeSample(nowNs: Ns): InputBlock {
    this.#sampleTaken = sampleAt(nowNs);
    const { track, velocity } = required(this.#locateBoeing(nowNs), "the 737").flight;
    return {
      track,
      sample: this.#sampleTaken,
      airspeed: Math.round(track.speed / (1 + AIRSPEED_LOSS_A_FOOT * track.altitude)),
      velocityX: Math.round(10 * velocity[0]),
      velocityY: Math.round(10 * velocity[1]),
      echo: this.#echo,
    };
  }

  receive(block: OutputBlock, nowNs: Ns): void {
    if (block.block !== 1) {
      this.#targets.set(block.block, block.targets);
      return;
    }
    const { sweep, activeAircraft, tcvController } = block;
    this.#situation = { sweep, activeAircraft, tcvController };
    const forBoeing = block.messages.find((message) => message.aircraft === TCV);
    if (forBoeing && this.#locateBoeing(nowNs)?.obey(forBoeing)) this.#echo = forBoeing;
  }

  /** As received: a block that never came leaves its aircraft where they last were. */
  get picture(): JsonObject {
    const targets = [...(this.#targets.get(2) ?? []), ...(this.#targets.get(3) ?? [])];
    return {
      ...this.#situation,
      boeing: this.#boeing ? inPlainUnits({ id: TCV, ...this.#boeing.flight.track }) : null,
      aircraft: targets.slice(0, this.#situation.activeAircraft).map(inPlainUnits),
    };
  }

  #locateBoeing(nowNs: Ns): Boeing | undefined {
    this.#boeing ??= Boeing.find(this.#disk);
    this.#boeing?.flyTo(sampleAt(nowNs));
    return this.#boeing;
  }
}

/** Nautical miles, feet, knots and degrees. */
function inPlainUnits(target: Target): JsonObject {
  return { ...target, x: target.x / 1000, y: target.y / 1000, heading: target.heading / 10, bank: target.bank / 10 };
}

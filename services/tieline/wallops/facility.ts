import type { JsonObject } from "../../../shared/kernel/json.ts";
import type { Ns } from "../../../shared/kernel/time.ts";
import { type InputBlock, NO_MESSAGE, type OutputBlock, type Target, TCV } from "../blocks.ts";
import { Flight, SWEEP_NS } from "../flight.ts";

/** Indicated airspeed falls about 2% below true for each thousand feet. */
const AIRSPEED_LOSS_A_FOOT = 2e-5;

/** What the Honeywell 716 coordinates: the tracked 737, and the traffic picture sent up to it. */
export class Facility {
  readonly #startNs: Ns;
  readonly #boeing = new Flight(-12, -18, { speed: 210, heading: 30, altitude: 6000 });
  #samplesFlown = 0;
  #sampleTaken = -1;
  #echo = NO_MESSAGE;
  #situation = { sweep: 0, activeAircraft: 0, tcvController: 0 };
  readonly #targets = new Map<number, readonly Target[]>();

  constructor(startNs: Ns) {
    this.#startNs = startNs;
  }

  /** The radar gives one sample a sweep. */
  hasSample(nowNs: Ns): boolean {
    return this.#sampleAt(nowNs) > this.#sampleTaken;
  }

  takeSample(nowNs: Ns): InputBlock {
    this.#flyTo(nowNs);
    this.#sampleTaken = this.#samplesFlown;
    const { track, velocity } = this.#boeing;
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
    if (!forBoeing) return;
    this.#flyTo(nowNs);
    this.#boeing.obey(forBoeing);
    this.#echo = forBoeing;
  }

  /** As received: a block that never came leaves its aircraft where they last were. */
  get picture(): JsonObject {
    const targets = [...(this.#targets.get(2) ?? []), ...(this.#targets.get(3) ?? [])];
    return {
      ...this.#situation,
      boeing: inPlainUnits({ id: TCV, ...this.#boeing.track }),
      aircraft: targets.slice(0, this.#situation.activeAircraft).map(inPlainUnits),
    };
  }

  #sampleAt(nowNs: Ns): number {
    return Math.floor((nowNs - this.#startNs) / SWEEP_NS);
  }

  #flyTo(nowNs: Ns): void {
    for (; this.#samplesFlown < this.#sampleAt(nowNs); this.#samplesFlown++) this.#boeing.flyOneSweep();
  }
}

/** Nautical miles, feet, knots and degrees. */
function inPlainUnits(target: Target): JsonObject {
  return { ...target, x: target.x / 1000, y: target.y / 1000, heading: target.heading / 10, bank: target.bank / 10 };
}

import { required } from "../../../../shared/kernel/assert.ts";
import type { NodeEnv } from "../../../../shared/kernel/node.ts";
import {
  type InputBlock,
  NO_MESSAGE,
  type OutputBlock,
  SOURCE_NAMES,
  type Source,
  type Target,
  TCV,
} from "../blocks.ts";
import type { Feeds } from "../feeds/settings.ts";
import { SWEEP_NS } from "../flight.ts";
import { faultOf } from "../source-faults.ts";
import { type Counts, SOURCES, toInputBlock } from "../sources.ts";
import { inUnits, TRACK_UNITS } from "../units.ts";
import { Boeing } from "./boeing.ts";
import { Fed } from "./fed.ts";

/** What the Honeywell 716 coordinates: its three sources, and the traffic picture sent up to the 737. */
export class Facility {
  readonly #env: NodeEnv<Feeds>;
  #boeing: Boeing | undefined;
  #fed: Fed | undefined;
  #sampleTaken = -1;
  #echo = NO_MESSAGE;
  /** The sources that are down in the present sweep. */
  #down: { readonly sample: number; readonly sources: readonly Source[] } = { sample: -1, sources: [] };
  /** The last that each source gave since power-on. */
  #held: Partial<Counts> = {};
  #situation = { sweep: 0, activeAircraft: 0, tcvController: 0 };
  readonly #targets = new Map<number, readonly Target[]>();

  constructor(env: NodeEnv<Feeds>) {
    this.#env = env;
    this.#locateBoeing();
  }

  /** `undefined` while a failing disk hides it. */
  get fed(): Fed | undefined {
    this.#fed ??= Fed.find(this.#env, this.#env.settings);
    return this.#fed;
  }

  /** The radar gives one sample a sweep. */
  hasSample(): boolean {
    return this.#sample > this.#sampleTaken && this.#locateBoeing() !== undefined;
  }

  takeSample(): InputBlock {
    this.#sampleTaken = this.#sample;
    this.#locateBoeing();
    const down = this.#takeFaults();
    const counts = required(this.#counts(), "the 737");
    this.#held = counts;
    return toInputBlock(counts, this.#sampleTaken, down);
  }

  receive(block: OutputBlock): void {
    if (block.block !== 1) {
      this.#targets.set(block.block, block.targets);
      return;
    }
    const { sweep, activeAircraft, tcvController } = block;
    this.#situation = { sweep, activeAircraft, tcvController };
    const forBoeing = block.messages.find((message) => message.aircraft === TCV);
    if (!forBoeing || this.#takeFaults().includes("adage")) return;
    if (this.#locateBoeing()?.obey(forBoeing)) this.#echo = forBoeing;
  }

  /** As received: a block that never came leaves its aircraft where they last were. */
  get picture() {
    const targets = [...(this.#targets.get(2) ?? []), ...(this.#targets.get(3) ?? [])];
    const counts = this.#counts();
    const failed = this.#down.sources;
    return {
      ...this.#situation,
      boeing: counts ? inUnits({ id: TCV, ...toInputBlock(counts, 0, failed).track }) : null,
      aircraft: targets.slice(0, this.#situation.activeAircraft).map(inUnits),
      failed,
      units: TRACK_UNITS,
    };
  }

  get #sample(): number {
    return Math.floor(this.#env.now() / SWEEP_NS);
  }

  /** Gives the sources that are down. It takes faults only once a sweep, so that a fault's `count` is in sweeps. */
  #takeFaults(): readonly Source[] {
    if (this.#down.sample !== this.#sample) {
      const sources = SOURCE_NAMES.filter((source) => this.#env.takeFault(faultOf(source)));
      this.#down = { sample: this.#sample, sources };
    }
    return this.#down.sources;
  }

  /** The sources' values at the sample in which the 737 was last located. */
  #counts(): Counts | undefined {
    if (!this.#boeing || !this.#fed) return undefined;
    const counts = { ...this.#boeing.counts, ...this.#echo, ...this.#fed.countsAt(this.#boeing.sample * SWEEP_NS) };
    for (const field of this.#down.sources.flatMap((source) => SOURCES[source].fields)) {
      counts[field] = this.#held[field] ?? 0;
    }
    return counts;
  }

  #locateBoeing(): Boeing | undefined {
    this.#boeing ??= Boeing.find(this.#env);
    this.#boeing?.flyTo(this.#sample);
    return this.fed && this.#boeing;
  }
}

export type Picture = Facility["picture"];

import * as z from "zod";
import { decimal, integer } from "../../../../shared/fields/fields.ts";
import type { Timer } from "../../../../shared/kernel/event-queue.ts";
import type { JsonObject } from "../../../../shared/kernel/json.ts";
import type { NodeEnv } from "../../../../shared/kernel/node.ts";
import { MILLISECOND, type Ns, SECOND } from "../../../../shared/kernel/time.ts";
import { MclError, wholeNumber } from "../mcl/errors.ts";
import type { Functions } from "../mcl/evaluate.ts";
import type { Events } from "../mcl/events.ts";
import type { Call, Commands } from "../mcl/task.ts";
import type { Spectrum } from "../spectrum.ts";
import { channelShares, poisson } from "./detector.ts";

const BUFFERS = 8;
const VIEW_BINS = 128;
const DEFAULT_ANGLE = 1500;
const LONGEST_ACQUISITION_SECONDS = 86_400;
const FULL_CHANNEL = 2 ** 32 - 1;

/** Counts are added this often. */
const UPDATE_NS = 500 * MILLISECOND;
const DEAD_SECONDS_PER_COUNT = 2e-6;

export const analyserSettings = z.object({
  channels: integer(16, 4096).default(256).describe("Time channels in a spectrum (ours)"),
  countRate: decimal(0, 1e6).default(5000).describe("Neutrons a second at the detector (ours)"),
});

interface Acquisition {
  readonly spectrum: Spectrum;
  readonly shares: readonly number[];
  readonly event: number;
  readonly untilNs: Ns;
  countedToNs: Ns;
  timer?: Timer;
}

const sum = (counts: Uint32Array) => counts.reduce((total, count) => total + count, 0);

/** The multichannel analyser: eight spectrum buffers, one of which may be counting. */
export class Analyser {
  /** The buffer last acquired into. */
  current = 1;
  readonly #env: NodeEnv<z.output<typeof analyserSettings>>;
  readonly #events: Events;
  readonly #buffers = new Map<number, Spectrum>();
  #acquisition: Acquisition | undefined;

  constructor(env: NodeEnv<z.output<typeof analyserSettings>>, events: Events) {
    this.#env = env;
    this.#events = events;
  }

  readonly commands: Commands = {
    ACQ: (call) => this.#start(call),
    ACQSTOP: ({ done }) => {
      if (this.#acquisition) this.#count(this.#acquisition, true);
      done();
    },
    CLSPEC: ({ numbers, done }) => {
      const spectrum = this.spectrum(numbers[0]);
      spectrum.counts.fill(0);
      Object.assign(spectrum, { startSeconds: this.#nowSeconds, liveMs: 0, realMs: 0 });
      done();
    },
  };

  readonly functions: Functions = {
    TOTAL: (buffer) => sum(this.spectrum(buffer).counts),
    COUNTS: (buffer, channel) =>
      this.spectrum(buffer).counts[wholeNumber(channel, "THE CHANNEL", 0, this.#env.settings.channels - 1)] ?? 0,
  };

  get view(): JsonObject {
    const { counts, liveMs, realMs } = this.#buffers.get(this.current) ?? this.#empty();
    const channelsPerBin = Math.ceil(counts.length / VIEW_BINS);
    const spectrum = Array.from({ length: Math.ceil(counts.length / channelsPerBin) }, (_, bin) =>
      sum(counts.subarray(bin * channelsPerBin, (bin + 1) * channelsPerBin)),
    );
    const times = { liveSeconds: Math.round(liveMs) / 1000, realSeconds: Math.round(realMs) / 1000 };
    return {
      buffer: this.current,
      acquiring: !!this.#acquisition,
      ...times,
      total: sum(counts),
      channelsPerBin,
      spectrum,
    };
  }

  spectrum(buffer: number | undefined): Spectrum {
    const number = wholeNumber(buffer, "THE BUFFER", 1, BUFFERS);
    const spectrum = this.#buffers.get(number) ?? this.#empty();
    this.#buffers.set(number, spectrum);
    return spectrum;
  }

  get #nowSeconds(): number {
    return Math.floor(this.#env.now() / SECOND);
  }

  #empty(): Spectrum {
    return {
      startSeconds: this.#nowSeconds,
      liveMs: 0,
      realMs: 0,
      counts: new Uint32Array(this.#env.settings.channels),
    };
  }

  #start({ numbers: [buffer = 1, seconds = 0, event = 0, angle = DEFAULT_ANGLE], done }: Call): void {
    const spectrum = this.spectrum(buffer);
    if (seconds <= 0 || seconds > LONGEST_ACQUISITION_SECONDS) {
      throw new MclError("BAD ARGUMENT", `THE TIME MUST BE ABOVE 0 AND AT MOST ${LONGEST_ACQUISITION_SECONDS} SECONDS`);
    }
    if (this.#acquisition) throw new MclError("BUSY", "THE ANALYSER IS COUNTING");
    const nowNs = this.#env.now();
    this.#acquisition = {
      spectrum,
      shares: channelShares(spectrum.counts.length, angle),
      event,
      untilNs: nowNs + Math.round(seconds * SECOND),
      countedToNs: nowNs,
    };
    if (spectrum.realMs === 0) spectrum.startSeconds = this.#nowSeconds;
    this.current = Math.round(buffer);
    this.#events.clear(this.#acquisition.event);
    this.#count(this.#acquisition, false);
    done();
  }

  #count(acquisition: Acquisition, stopping: boolean): void {
    const { random, settings } = this.#env;
    const { spectrum, shares, untilNs } = acquisition;
    const nowNs = Math.min(this.#env.now(), untilNs);
    const realMs = (nowNs - acquisition.countedToNs) / MILLISECOND;
    const liveMs = realMs / (1 + settings.countRate * DEAD_SECONDS_PER_COUNT);
    shares.forEach((share, channel) => {
      const counted = poisson((share * settings.countRate * liveMs) / 1000, random);
      spectrum.counts[channel] = Math.min(FULL_CHANNEL, (spectrum.counts[channel] ?? 0) + counted);
    });
    spectrum.realMs += realMs;
    spectrum.liveMs += liveMs;
    acquisition.countedToNs = nowNs;
    acquisition.timer?.cancel();
    if (!stopping && nowNs < untilNs) {
      acquisition.timer = this.#env.after(Math.min(UPDATE_NS, untilNs - nowNs), () => this.#count(acquisition, false));
      return;
    }
    this.#acquisition = undefined;
    this.#env.note("spectrum-acquired", { buffer: this.current, counts: sum(spectrum.counts) });
    this.#events.set(acquisition.event);
  }
}

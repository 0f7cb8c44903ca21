/**
 * The polling job (Figure 12). It reads the STATIONS file and takes every station for asleep. Each scan
 * polls all that are awake and then the next that is asleep, one every 100 ms. A poll checks the
 * station's request mailbox, and a request is served at once: uploaded if it did not come as immediate
 * data, answered, and the response downloaded if it will not go as such.
 */
import { type Actor, setup } from "xstate";
import { isSlaveAddress } from "../../../../shared/bitbus/message.ts";
import { decodeText } from "../../../../shared/kernel/text.ts";
import { type Ns, SECOND } from "../../../../shared/kernel/time.ts";
import { type Job, spawn } from "../job.ts";
import type { Driver } from "./driver.ts";
import { Exchange, type ExchangeEvent } from "./exchange.ts";
import type { MasterEnv } from "./settings.ts";

export const STATIONS_FILE = "config/stations";

/** How a complaint about that file begins. */
export const WRONG_STATION = "STATIONS: ";

/** Gives the response to a request segment. */
type Answer = (station: number, request: Uint8Array) => Job<Uint8Array>;

export const pollingMachine = setup({
  types: { context: {} as { job: PollingJob }, events: {} as ExchangeEvent, input: {} as PollingJob },
  guards: {
    hasList: ({ context }) => context.job.stations !== undefined,
    listIsEmpty: ({ context }) => context.job.stations?.length === 0,
    cameAsImmediateData: ({ context }) => context.job.exchange.cameWhole,
    hasMoreToUpload: ({ context }) => context.job.exchange.hasMoreToUpload,
    fitsInMessage: ({ context }) => context.job.exchange.fitsIn("deliverResponse"),
    hasMoreToDownload: ({ context }) => context.job.exchange.hasMoreToDownload,
  },
  actions: {
    readList: ({ context }) => context.job.readList(),
    pollNext: ({ context }) => context.job.pollNext(),
    markAwake: ({ context }) => context.job.mark(true),
    markAsleep: ({ context }) => context.job.mark(false),
    upload: ({ context }) => context.job.exchange.upload(),
    deleteSegment: ({ context }) => context.job.exchange.deleteSegment(),
    respond: ({ context }) => context.job.respond(),
    createSegment: ({ context }) => context.job.exchange.createSegment(),
    download: ({ context }) => context.job.exchange.download(),
    deliver: ({ context }) => context.job.exchange.handOver("deliverResponse"),
    noteFailure: ({ context }) => context.job.noteFailure(),
  },
  delays: {
    restOfPeriod: ({ context }) => context.job.leftNs(false),
    restOfRecovery: ({ context }) => context.job.leftNs(true),
    diskRetry: SECOND,
  },
}).createMachine({
  id: "polling-job",
  context: ({ input }) => ({ job: input }),
  initial: "readingList",
  states: {
    readingList: {
      entry: "readList",
      after: {
        0: [
          { guard: "listIsEmpty", target: "nothingToPoll" },
          { guard: "hasList", target: "polling" },
        ],
        diskRetry: { target: "readingList", reenter: true },
      },
    },
    nothingToPoll: {},
    polling: {
      entry: "pollNext",
      on: {
        ok: [
          { guard: "cameAsImmediateData", target: "serving.responding", actions: "markAwake" },
          { target: "serving.uploading", actions: "markAwake" },
        ],
        empty: { target: "resting", actions: "markAwake" },
        refused: { target: "resting", actions: "markAwake" },
        broken: { target: "recovering", actions: "markAsleep" },
      },
    },
    serving: {
      initial: "uploading",
      on: {
        empty: { target: "resting", actions: "noteFailure" },
        refused: { target: "resting", actions: "noteFailure" },
        broken: { target: "recovering", actions: ["noteFailure", "markAsleep"] },
      },
      states: {
        uploading: {
          entry: "upload",
          on: { ok: [{ guard: "hasMoreToUpload", actions: "upload" }, { target: "deletingSegment" }] },
        },
        deletingSegment: { entry: "deleteSegment", on: { ok: "responding" } },
        responding: {
          entry: "respond",
          on: { ok: [{ guard: "fitsInMessage", target: "delivering" }, { target: "creatingSegment" }] },
        },
        creatingSegment: { entry: "createSegment", on: { ok: "downloading" } },
        downloading: {
          entry: "download",
          on: { ok: [{ guard: "hasMoreToDownload", actions: "download" }, { target: "delivering" }] },
        },
        delivering: { entry: "deliver", on: { ok: "#polling-job.resting" } },
      },
    },
    resting: { after: { restOfPeriod: "polling" } },
    recovering: { after: { restOfRecovery: "polling" } },
  },
});

export class PollingJob {
  stations: number[] | undefined;
  exchange: Exchange;
  readonly #env: MasterEnv;
  readonly #driver: Driver;
  readonly #awake: Set<number>;
  readonly #answer: Answer;
  readonly #machine: Actor<typeof pollingMachine>;
  #scan: number[] = [];
  #lastAsleep = -1;
  #polledAtNs: Ns = 0;

  /** It keeps `awake` up to date. */
  constructor(env: MasterEnv, driver: Driver, awake: Set<number>, answer: Answer) {
    this.#env = env;
    this.#driver = driver;
    this.#awake = awake;
    this.#answer = answer;
    this.exchange = this.#exchangeWith(0);
    this.#machine = env.start(pollingMachine, this);
  }

  /** The time until the next poll is due. */
  leftNs(recovering: boolean): Ns {
    const { pollPeriod, recoveryDelay } = this.#env.settings;
    return Math.max(0, this.#polledAtNs + pollPeriod + (recovering ? recoveryDelay : 0) - this.#env.now());
  }

  readList(): void {
    const file = this.#env.disk.read(STATIONS_FILE);
    const words = file && decodeText(file).match(/[^\s,]+/g);
    const isStation = (word: string) => /^\d+$/.test(word) && isSlaveAddress(Number(word));
    const wrong = words?.find((word) => !isStation(word));
    if (wrong)
      this.#env.print(`${WRONG_STATION}${JSON.stringify(wrong)} is not an address from 1 to 250; it is left out\n`);
    this.stations = file && [...new Set(words?.filter(isStation).map(Number))];
  }

  pollNext(): void {
    if (this.#scan.length === 0) this.#scan = this.#planScan(this.stations ?? []);
    this.#polledAtNs = this.#env.now();
    this.exchange = this.#exchangeWith(this.#scan.shift() ?? 0);
    this.exchange.fetch("checkRequests");
  }

  mark(isAwake: boolean): void {
    const { station } = this.exchange;
    if (isAwake === this.#awake.has(station)) return;
    if (isAwake) this.#awake.add(station);
    else this.#awake.delete(station);
    this.#env.note(isAwake ? "station-awake" : "station-asleep", { station });
  }

  respond(): void {
    spawn(this.#answer(this.exchange.station, this.exchange.incoming), (response) => {
      this.exchange.outgoing = response;
      this.#machine.send({ type: "ok" });
    });
  }

  noteFailure(): void {
    this.#env.note("exchange-failed", { station: this.exchange.station, reason: this.exchange.failure?.message });
  }

  #planScan(stations: readonly number[]): number[] {
    const scan = stations.filter((station) => this.#awake.has(station));
    const asleep = [...stations.entries()].filter(([, station]) => !this.#awake.has(station));
    const next = asleep.find(([index]) => index > this.#lastAsleep) ?? asleep[0];
    if (!next) return scan;
    this.#lastAsleep = next[0];
    return [...scan, next[1]];
  }

  #exchangeWith(station: number): Exchange {
    const exchange = new Exchange(this.#driver, this.#env.options.messageLength, station);
    exchange.onEvent = (event) => this.#machine.send(event);
    return exchange;
  }
}

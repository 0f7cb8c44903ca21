import type { Actor } from "xstate";
import { hex } from "../../../../shared/kernel/bytes.ts";
import type { NodeEnv } from "../../../../shared/kernel/node.ts";
import type { Port } from "../../../../shared/kernel/port.ts";
import type { Ns } from "../../../../shared/kernel/time.ts";
import type { Options } from "../options.ts";
import { toBytes, toText } from "../packets/characters.ts";
import { type Report, ReportDeframer } from "../packets/reports.ts";
import { AwaitedAnswers } from "./awaited-answers.ts";
import { dialogueMachine, type Exchange } from "./dialogue.ts";

export type PcEnv = NodeEnv<{ readonly address: number; readonly patience: Ns }, Options>;

/** COM 1: the PC's only way to its NIU. */
export class ComPort {
  /** Set in terminal mode, which takes every character. */
  onCharacters: ((text: string) => void) | undefined;
  /** Set while monitoring the bus. */
  onTraffic: ((report: Report) => void) | undefined;
  readonly answers: AwaitedAnswers;
  readonly #env: PcEnv;
  readonly #port: Port;
  readonly #deframer = new ReportDeframer();
  readonly #dialogue: Actor<typeof dialogueMachine>;

  constructor(env: PcEnv) {
    this.#env = env;
    this.#port = env.port("pc");
    this.answers = new AwaitedAnswers(env);
    this.#dialogue = env.start(dialogueMachine, {
      patienceNs: env.settings.patience,
      address: env.settings.address,
      send: (packet) => this.#send(packet),
      durationOf: (packet) => this.durationOf(packet),
      isArriving: () => this.isArriving,
      show: (report) => this.#show(report),
    });
    this.#port.onReceive = ({ bytes }) => {
      const text = toText(bytes);
      this.onCharacters?.(text);
      for (const report of this.#deframer.push(text)) {
        if (report.kind === "MAIL") this.answers.hear(report.subject, report.text);
        if (!this.onCharacters) this.#dialogue.send({ type: "report", report });
      }
    };
  }

  get isArriving(): boolean {
    return this.#port.receiving;
  }

  durationOf(text: string): Ns {
    return this.#port.durationOf(toBytes(text));
  }

  /** Terminal mode. The NIU may still owe answers to this when the next request is made. */
  type(text: string): void {
    this.#dialogue.send({ type: "typed" });
    this.#send(text);
  }

  #send(text: string): void {
    // The remains of a damaged report must not swallow the answer to this.
    if (!this.isArriving) this.#deframer.reset();
    this.#port.send(toBytes(text));
  }

  request(exchange: Exchange): void {
    this.#dialogue.send({ type: "request", exchange });
  }

  #show(report: Report): void {
    const { kind, subject, text } = report;
    if (kind === "BUS" || kind === "PACKED") this.onTraffic?.(report);
    if (kind === "MAIL") this.#env.print(`Mail from node ${subject}: ${text}\n`);
    if (kind === "ENDED" || kind === "STOPPED") this.#env.print(`Task ${hex(subject)}: ${text}\n`);
  }
}

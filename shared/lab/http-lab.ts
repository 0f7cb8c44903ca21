import { once } from "node:events";
import { request as httpRequest, type IncomingMessage } from "node:http";
import { request as httpsRequest } from "node:https";
import { createInterface } from "node:readline";
import { text } from "node:stream/consumers";
import * as z from "zod";
import { InputError, messageOf, UnreachableError } from "../kernel/errors.ts";
import { type Json, parseJson } from "../kernel/json.ts";
import { whenAborted } from "../process/stop-signal.ts";
import { type ControlRequest, controlReply, fromReply, type NetworkStatus, networkStatus } from "./control.ts";
import { type Lab, type LabMessage, labMessage } from "./lab.ts";
import { receiveSnapshot, type Snapshot } from "./snapshot.ts";

/** A command may take any time, so a lab is given up only when it is this slow to give its status. */
const SILENT_AFTER_MS = 15_000;
const CHECK_EVERY_MS = 5000;

/** A lab of either kind, through its dashboard's address. */
export class HttpLab implements Lab {
  readonly #origin: string;
  readonly #token: string | undefined;

  /** The address may carry the token, as the dashboard prints it. */
  constructor(address: string, token = process.env.MULTIDROP_TOKEN) {
    const whole = address.includes("://") ? address : `http://${address}`;
    if (!URL.canParse(whole) || !/^https?:/.test(whole)) {
      throw new InputError("--url: this is not a dashboard's address; write it like http://127.0.0.1:8080");
    }
    this.#origin = new URL(whole).origin;
    this.#token = new URL(whole).searchParams.get("token") ?? token;
  }

  async statuses(): Promise<NetworkStatus[]> {
    return z.array(networkStatus).parse(await this.#call("networks"));
  }

  request(network: string, request: ControlRequest): Promise<Json> {
    return this.#call(`networks/${encodeURIComponent(network)}/control`, request);
  }

  snapshot(network: string): Promise<Snapshot> {
    return this.#whileItAnswers(async (signal) => {
      const response = await this.#open(`networks/${encodeURIComponent(network)}/snapshot?lines`, signal);
      const lines = createInterface(response)[Symbol.asyncIterator]();
      const nextLine = async (): Promise<string> => (await lines.next().catch(() => undefined))?.value ?? "";
      try {
        const head = this.#valueIn(await nextLine(), response);
        return await receiveSnapshot(head, async () => [parseJson(await nextLine())]);
      } finally {
        response.destroy();
      }
    });
  }

  watch(listener: (message: LabMessage) => void, stop: AbortSignal): Promise<void> {
    return this.#whileItAnswers((signal) => this.#watch(listener, stop, signal));
  }

  async #watch(listener: (message: LabMessage) => void, stop: AbortSignal, silent: AbortSignal): Promise<void> {
    const response = await this.#open("messages", silent);
    if (response.statusCode !== 200) await this.#read(response);
    const lines = createInterface(response).on("line", (line) => {
      const message = labMessage.safeParse(parseJson(line)).data;
      if (message) listener(message);
    });
    await Promise.race([whenAborted(AbortSignal.any([stop, silent])), once(lines, "close").catch(() => {})]);
    lines.on("error", () => {});
    response.destroy();
    if (!stop.aborted) throw new UnreachableError(`the lab at ${this.#origin} has stopped, or we fell behind it`);
  }

  async close(): Promise<void> {}

  async #call(path: string, body?: object): Promise<Json> {
    return this.#whileItAnswers(async (signal) => this.#read(await this.#open(path, signal, body)));
  }

  async #whileItAnswers<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
    const silent = new AbortController();
    const done = new AbortController();
    const check = async () => {
      const late = setTimeout(() => silent.abort(), SILENT_AFTER_MS);
      await this.#open("networks", done.signal).then(
        (response) => response.destroy(),
        () => {},
      );
      clearTimeout(late);
    };
    const checks = setInterval(check, CHECK_EVERY_MS);
    try {
      return await work(silent.signal);
    } catch (error) {
      if (!silent.signal.aborted) throw error;
      throw new UnreachableError(`the lab at ${this.#origin} does not answer, so the outcome is unknown`);
    } finally {
      clearInterval(checks);
      done.abort();
    }
  }

  async #read(response: IncomingMessage): Promise<Json> {
    return this.#valueIn(await text(response).catch(() => ""), response);
  }

  #valueIn(body: string, response: IncomingMessage): Json {
    const reply = controlReply.safeParse(parseJson(body)).data;
    if (!reply)
      throw new UnreachableError(`${this.#origin} did not answer as a lab does (status ${response.statusCode})`);
    return fromReply(reply);
  }

  /** Not `fetch`, which gives up on an answer after five minutes; a command may take longer. */
  #open(path: string, signal: AbortSignal, body?: object): Promise<IncomingMessage> {
    const send = this.#origin.startsWith("https") ? httpsRequest : httpRequest;
    const headers = {
      "content-type": "application/json",
      ...(this.#token && { authorization: `Bearer ${this.#token}` }),
    };
    return new Promise((resolve, reject) => {
      send(`${this.#origin}/api/${path}`, { method: body ? "POST" : "GET", headers, agent: false, signal }, resolve)
        .on("error", (error) => {
          const fix = "start one with `multidrop up`, or name it with --url or --nats";
          reject(new UnreachableError(`cannot reach a lab at ${this.#origin} (${messageOf(error)}); ${fix}`));
        })
        .end(body && JSON.stringify(body));
    });
  }
}

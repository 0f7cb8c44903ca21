/** What the server tells the page of a live network. */
import type { NodeSnapshot } from "../../shared/kernel/node-host.ts";
import type { NetworkStatus } from "../../shared/lab/control.ts";
import type { Panel } from "../../shared/network/instrument.ts";
import type { Entry, Gap, Sample } from "../../shared/report/model.ts";

export interface NetworkUpdate {
  /** Names this run as this server has seen it. When it changes, the page forgets what it had. */
  readonly run: string;
  /** Where the next update starts. */
  readonly cursor: number;
  readonly entries: readonly Entry[];
  readonly gap?: Gap;
  /** Of the node that the page asked about. */
  readonly chosen?: NodeSnapshot & { readonly node: string };
  /** A word or two on what each node is doing. */
  readonly captions: Readonly<Record<string, string>>;
  readonly panels: readonly Panel[];
  /** How many more there are than a page can show. */
  readonly panelsLeftOut: number;
  readonly samples: readonly Sample[];
  readonly status: NetworkStatus;
}

export interface NetworkBrief {
  readonly run: string;
  readonly status: NetworkStatus;
  /** Frames a virtual second, lately. */
  readonly traffic: readonly number[];
  /** The mean of the latest few, and the time that they cover. */
  readonly rate?: { readonly perSecond: number; readonly spanNs: number };
}

import { fromHex, toHex } from "../../../../shared/kernel/bytes.ts";
import { simulate } from "../../../support/simulate.ts";

export const hexOf = (text) => toHex(Buffer.from(text, "latin1"));
export const textOf = (frame) => Buffer.from(fromHex(frame.bytes)).toString("latin1");

export const command = (at, address, name, args) => ({ at, node: `node-${address}`, do: name, args });
export const mail = (at, from, to, text, more) => command(at, from, "mail", { to, text, ...more });
export const onBus = (at, fault, fields) => ({ at, fault, medium: "bus", ...fields });

export const nodesAt = (addresses, settings = {}) =>
  Object.fromEntries(addresses.map((address) => [`node-${address}`, { type: "node", address, ...settings }]));

export const upTo = (count) => Array.from({ length: count }, (_, index) => index + 1);

export const IMPROVED = { options: { variant: "improved" } };

/** `values(name)` gives what each such command returned, or its error. */
export function runColan(script, scenario = {}) {
  const run = simulate({ network: "colan", script, ...scenario });
  return {
    ...run,
    bus: run.frames.filter(({ medium }) => medium === "bus"),
    values: (name) =>
      run.results.filter((result) => result.do === name).map(({ ok, value, error }) => (ok ? value : error)),
    mailbox: (address) => run.snapshot(`node-${address}`).view.mailbox.map(({ from, text }) => [from, text]),
  };
}

import { sharesWires } from "../../media/spec.ts";
import { defineBuiltIn } from "../built-in.ts";

export const echo = defineBuiltIn({
  name: "echo",
  summary: "A node hears what it sends",
  target: "adapter",
  span: "lasts",
  notOnFirmware: "its wiring decides what it hears; set its receiverEnable to always",
  needs: { what: "a serial medium", fits: ({ framing }) => framing.kind !== "parallel" },
  usualOn: sharesWires,
  apply: (_, { taps }) => taps.map(({ medium, tap }) => medium.impairments.echo(tap)),
  // Empty hooks, so that the fault counts as having had an effect only once it has met a frame.
  began() {},
  ended() {},
  buttons: [{ label: "Echo" }],
});

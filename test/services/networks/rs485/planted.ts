import { rs485 } from "../../../../services/networks/rs485/network.ts";
import { withTamperedMachine } from "../../../support/simulate.ts";

const inSlave = (implementations) => withTamperedMachine(rs485, "modbus-slave", "modbus-slave", implementations);
const inLink = (type, implementations) => withTamperedMachine(rs485, type, "modbus-rtu", implementations);
const command = (name, args, at = "100ms") => ({ at, node: "master", do: name, args });

/** Protocol bugs, each with the check that must catch it and a script that brings it out. */
export const PLANTED = [
  {
    bug: "a master that does not wait for the bus",
    check: "one-talker",
    network: withTamperedMachine(
      withTamperedMachine(rs485, "modbus-master", "modbus-master", {
        delays: { "response time-out": 2_200_000 },
        guards: { frameArriving: () => false },
      }),
      "modbus-master",
      "modbus-rtu",
      { delays: { "t3.5": 1_500_000 }, guards: { characterArriving: () => false } },
    ),
    script: [command("read", { slave: 17 }), command("read", { slave: 17 })],
    campaignNodes: {
      master: { type: "modbus-master", retries: 1 },
      meter: { type: "modbus-slave", address: 17, holding: { 0: 1 } },
    },
  },
  {
    bug: "a slave that answers after 2.5 characters",
    check: "silent-interval",
    network: inLink("modbus-slave", { delays: { "rest of t3.5": 0 } }),
    script: [command("read", { slave: 17 })],
  },
  {
    bug: "a slave that answers to any address",
    check: "addressed-answers",
    network: inSlave({
      guards: {
        isDamagedOrForAnother: ({ context }) =>
          !context.frame || context.slave.address !== 17 || context.frame.address === 18,
      },
    }),
    script: [command("read", { slave: 99 })],
  },
  {
    bug: "a slave that answers a broadcast",
    check: "broadcast-unanswered",
    network: inSlave({
      guards: { isBroadcast: ({ context }) => context.frame.address === 0 && context.slave.address !== 17 },
    }),
    script: [command("write", { slave: 0, values: [1] })],
  },
  {
    bug: "a slave that gives one register however many were asked for",
    check: "reply-fits",
    network: inSlave({
      actions: {
        sendReply: ({ context: { slave, request } }) =>
          slave.link.send({ address: slave.address, pdu: Uint8Array.of(request.code, 2, 0, 1) }),
      },
    }),
    script: [command("read", { slave: 17, count: 2 })],
  },
];

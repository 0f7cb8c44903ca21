/** The broker's container. What starts it is in deploy/broker. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { JsonObject } from "../../shared/kernel/json.ts";
import { BROKER_FILES } from "../../shared/process/package-root.ts";
import { LOGGING, variable } from "./compose-file.ts";

export const NATS_IMAGE = "nats:2.12-alpine";

/** Where a broker's container is given its files, read-only. */
export const GIVEN = "/given";

export const STORE_VOLUME = "jetstream:/bundle/data";

export const START_BROKER = ["sh", `${GIVEN}/start.sh`];

/** `start.sh` needs these to hand the files over and change user. The server itself then runs without any. */
export const BROKER_CAPABILITIES = ["CHOWN", "DAC_OVERRIDE", "SETGID", "SETUID"];

/** What the broker's service has in every compose file and stack. */
export const BROKER_FIELDS = {
  cap_drop: ["ALL"],
  cap_add: BROKER_CAPABILITIES,
  logging: LOGGING,
  healthcheck: {
    test: ["CMD", "wget", "-q", "-O", "/dev/null", "http://127.0.0.1:8222/healthz?js-enabled-only=true"],
    interval: "5s",
    timeout: "5s",
    retries: 12,
  },
};

/** The text of each script that starts the broker, by its file's name. */
export const brokerScripts = () =>
  new Map(["start.sh", "fit-settings.sh"].map((name) => [name, readFileSync(join(BROKER_FILES, name), "utf8")]));

/** The broker's service in a bundle or a stack, where the stock image is given its scripts and its settings. */
export function brokerService(fields: JsonObject): JsonObject {
  return { image: variable("NATS_IMAGE", NATS_IMAGE), entrypoint: START_BROKER, ...fields, ...BROKER_FIELDS };
}

import { jetStreamSettings, SLOW_WATCHER_SETTINGS } from "../../shared/broker/server-settings.ts";
import type { JsonObject } from "../../shared/kernel/json.ts";
import { LOGGING, literal, variable } from "./compose-file.ts";

export const NATS_IMAGE = "nats:2.12-alpine";

/** Where a broker's container is given its files, read-only. */
export const GIVEN = "/given";

export const STORE_VOLUME = "jetstream:/bundle/data";

export const LONE_BROKER_SETTINGS = `http_port: 8222\n${jetStreamSettings("data")}${SLOW_WATCHER_SETTINGS}`;

/** The image has only root. A volume, and a key that only its owner may read, need root to hand them over. */
const DROP_ROOT = [
  "grep -q ^nats: /etc/passwd || echo nats:x:4222:4222::/:/bin/false >>/etc/passwd",
  `if [ -d ${GIVEN} ]; then cp -R ${GIVEN}/. .; else printf %s "$NATS_SETTINGS" >nats.conf; fi`,
  "chown -R nats .",
  'exec su -s "$(command -v nats-server)" nats -- "$@"',
].join("; ");

/** The capabilities are for those first steps. The server has none. */
export const BROKER_CONTAINER = {
  working_dir: "/bundle",
  entrypoint: ["sh", "-ec", DROP_ROOT, "sh"],
  command: ["--config", "nats.conf"],
  cap_drop: ["ALL"],
  cap_add: ["CHOWN", "DAC_OVERRIDE", "SETGID", "SETUID"],
};

export function brokerService(fields: JsonObject): JsonObject {
  return {
    image: variable("NATS_IMAGE", NATS_IMAGE),
    logging: LOGGING,
    healthcheck: {
      test: ["CMD", "wget", "-q", "-O", "/dev/null", "http://127.0.0.1:8222/healthz?js-enabled-only=true"],
      interval: "5s",
      timeout: "5s",
      retries: 12,
    },
    ...BROKER_CONTAINER,
    entrypoint: BROKER_CONTAINER.entrypoint.map(literal),
    ...fields,
  };
}

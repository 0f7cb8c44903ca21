import { JetStreamApiError } from "@nats-io/jetstream";
import { AuthorizationError, ProtocolError, TimeoutError } from "@nats-io/transport-node";
import { expect, test } from "vitest";
import { finalConnectionError, lacksServers, persistenceOf } from "../../../shared/broker/errors.ts";

const apiError = (code, err_code, description = "") => new JetStreamApiError({ code, err_code, description });

test.each([
  [503, 10008, "passing"],
  [500, 10118, "passing"],
  [400, 10071, "passing"],
  [400, 10005, "lasting"],
  [503, 10039, "lasting"],
  [503, 10077, "lasting"],
  [503, 10023, "final"],
  [500, 10074, "final"],
  [400, 10065, "final"],
])("JetStream's %i with the code %i is %s", (status, code, persistence) => {
  expect(persistenceOf(apiError(status, code))).toBe(persistence);
});

test("servers that are full are not servers that have yet to start", () => {
  expect(lacksServers(apiError(400, 10005, "no suitable peers for placement, peer offline"))).toBe(true);
  expect(lacksServers(apiError(400, 10005, "no suitable peers for placement, insufficient storage"))).toBe(false);
});

test.each([
  [new TimeoutError(), false],
  [new AuthorizationError("Authentication Timeout"), false],
  [new ProtocolError("maximum connections exceeded"), false],
  [new ProtocolError("Stale Connection"), false],
  [new AuthorizationError("Authorization Violation"), true],
  [new ProtocolError("Maximum Payload Violation"), true],
  [Object.assign(new Error("expired"), { code: "CERT_HAS_EXPIRED" }), true],
])("%s ends a process: %s", (error, final) => {
  expect(finalConnectionError(error, "nats://broker") !== undefined).toBe(final);
});

import type { Broker } from "../../shared/broker/connection.ts";
import { subjectsOf } from "../../shared/broker/subjects.ts";
import { InputError } from "../../shared/kernel/errors.ts";

const PROBE_LIMIT_MS = 1500;

/** Two wire services would fight over one network's nodes. */
export async function refuseSecondWire(network: string, broker: Broker): Promise<void> {
  const request = JSON.stringify({ type: "status" });
  const answer = await broker.connection
    .request(subjectsOf(network).control, request, { timeout: PROBE_LIMIT_MS })
    .catch(() => undefined);
  if (answer)
    throw new InputError(`a wire service already runs the ${network} network on ${broker.address}; stop it first`);
}

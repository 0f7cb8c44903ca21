import * as z from "zod";
import type { Broker } from "../../shared/broker/connection.ts";
import { subjectsOf } from "../../shared/broker/subjects.ts";
import { InputError } from "../../shared/kernel/errors.ts";

const PROBE_LIMIT_MS = 1500;

/** Two wire services would fight over one network's nodes. */
export async function refuseSecondWire(network: string, broker: Broker): Promise<void> {
  const limit = AbortSignal.timeout(PROBE_LIMIT_MS);
  const answer = await broker.request(subjectsOf(network).control, { type: "status" }, z.unknown(), limit);
  if (answer)
    throw new InputError(`a wire service already runs the ${network} network on ${broker.address}; stop it first`);
}

import * as z from "zod";
import { choice } from "../../../shared/fields/fields.ts";

export const BUS = "bus";

export const options = z.object({
  protocol: choice(["modbus-rtu", "raw"])
    .default("modbus-rtu")
    .describe("What the checks, the decoder and the metrics take the frames for; raw is a bare bus"),
  turnaround: choice(["lenient", "strict"])
    .default("lenient")
    .describe("Whether a real program that sends too soon after another's frame is a known weakness, or fails the run"),
});

export type Options = z.output<typeof options>;

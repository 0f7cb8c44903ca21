/** Warns of settings that are allowed, but cannot work as their author meant. */
import type { Ns } from "../../../../shared/kernel/time.ts";
import { nodesOfType } from "../../../../shared/network/definition.ts";
import type { BusContext } from "../bus-frame.ts";
import { registerMapOf } from "./device/register-map.ts";
import type { SlaveSettings } from "./device/settings.ts";
import { inMs } from "./rtu-timing.ts";

export function tooFewDataBits(title: string, needed: number, { line }: BusContext): string[] {
  if (Number(line.format[0]) >= needed) return [];
  return [`${title} needs ${needed} data bits, and the bus is ${line.format}; change media.bus.format`];
}

/** No reply begins sooner than `turnaroundNs` after its request. */
export function slaveWarnings(context: BusContext, turnaroundNs: Ns): string[] {
  return nodesOfType<SlaveSettings>(context, "modbus-slave").flatMap(({ name, settings }) => {
    const { min = 0 } = settings.responseTime ?? {};
    const tooSoon = `a responseTime of ${inMs(min)} is within the silence between frames, so it takes ${inMs(turnaroundNs)}`;
    const warnings = [
      ...registerMapOf(settings).warnings.map((warning) => `map, ${warning}`),
      ...(min > 0 && min < turnaroundNs ? [tooSoon] : []),
    ];
    return warnings.map((warning) => `${name}: ${warning}`);
  });
}

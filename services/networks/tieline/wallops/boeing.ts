/**
 * The 737, which is in the air whether or not the Honeywell has power. Only a disk outlasts a node's power, so the
 * flight is kept there as it stood at the last clearance, and flown on from that to the present.
 */
import * as z from "zod";
import { fromUtf8, toUtf8 } from "../../../../shared/kernel/bytes.ts";
import type { Disk } from "../../../../shared/kernel/disk.ts";
import type { ControllerMessage } from "../blocks.ts";
import { Flight, flightState } from "../flight.ts";

const FILE = "boeing.json";

const stored = z.object({ sample: z.int().min(0), flight: flightState });

function readStored(bytes: Uint8Array | undefined): z.output<typeof stored> | undefined {
  try {
    return bytes && stored.parse(JSON.parse(fromUtf8(bytes)));
  } catch {
    return undefined;
  }
}

export class Boeing {
  readonly flight: Flight;
  readonly #disk: Disk;
  #sample: number;

  /** `undefined` while a failing disk hides where it is. */
  static find(disk: Disk): Boeing | undefined {
    const bytes = disk.read(FILE);
    return bytes || disk.size(FILE) === undefined ? new Boeing(disk, readStored(bytes)) : undefined;
  }

  private constructor(disk: Disk, last: z.output<typeof stored> | undefined) {
    this.#disk = disk;
    this.#sample = last?.sample ?? 0;
    this.flight = last ? Flight.from(last.flight) : new Flight(-12, -18, { speed: 210, heading: 30, altitude: 6000 });
  }

  /** Samples are counted from the start of the run, one a sweep. */
  flyTo(sample: number): void {
    for (; this.#sample < sample; this.#sample++) this.flight.flyOneSweep();
  }

  /** False if the clearance could not be kept. It is then not flown either, and the host will send it again. */
  obey(message: ControllerMessage): boolean {
    const cleared = Flight.from(this.flight.state);
    cleared.obey(message);
    const kept = this.#disk.write(FILE, toUtf8(`${JSON.stringify({ sample: this.#sample, flight: cleared.state })}\n`));
    if (kept) this.flight.obey(message);
    return kept;
  }
}

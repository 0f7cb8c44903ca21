import type { Ns } from "../../../../shared/kernel/time.ts";
import { SOURCE_NAMES, type Source } from "../blocks.ts";
import { type Feeds, feedReader } from "../feeds/settings.ts";
import { countsOf, fedValues, type Values } from "../feeds/values.ts";
import { type Keeper, KeptFile } from "../kept-file.ts";
import { type Counts, SOURCES } from "../sources.ts";

/**
 * The sources are separate machines from the Honeywell 716, so fed values are kept on disk to outlast its power cuts.
 */
const FILE = new KeptFile("feeds.json", fedValues);

/** What the sources give in place of the built-in flight and the true echo. A command goes before the settings. */
export class Fed {
  readonly #keeper: Keeper;
  readonly #readers: readonly ((t: Ns) => Values)[];
  #commanded: Values;

  /** `undefined` while a failing disk hides what was commanded. */
  static find(keeper: Keeper, feeds: Feeds): Fed | undefined {
    return FILE.isHidden(keeper) ? undefined : new Fed(keeper, feeds);
  }

  private constructor(keeper: Keeper, feeds: Feeds) {
    this.#keeper = keeper;
    this.#readers = SOURCE_NAMES.map((source) => feedReader(source, feeds[source]));
    this.#commanded = FILE.read(keeper) ?? {};
  }

  countsAt(t: Ns): Partial<Counts> {
    return countsOf(Object.assign({}, ...this.#readers.map((read) => read(t)), this.#commanded));
  }

  /** These two give false, and change nothing, if the disk fails. */
  feed(values: Values): boolean {
    return this.#keep({ ...this.#commanded, ...values });
  }

  release(sources: readonly Source[]): boolean {
    const fields: readonly string[] = sources.flatMap((source) => SOURCES[source].fields);
    return this.#keep(Object.fromEntries(Object.entries(this.#commanded).filter(([field]) => !fields.includes(field))));
  }

  #keep(commanded: Values): boolean {
    const kept = FILE.write(this.#keeper, commanded);
    if (kept) this.#commanded = commanded;
    return kept;
  }
}

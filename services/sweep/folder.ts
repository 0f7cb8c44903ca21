/** A sweep's files. Each row is appended as its run ends, so even a sweep that is killed leaves them. */
import { appendFileSync, existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "../../shared/kernel/errors.ts";
import { makeFolder, replaceFile, requireWritableFolder, writing } from "../../shared/process/writing.ts";
import { readAsset } from "../../shared/report/assets.ts";
import { standalonePage } from "../../shared/report/standalone.ts";
import { csvHeader, csvRow } from "./csv.ts";
import type { Results, Row } from "./model.ts";
import type { Plan } from "./plan.ts";

const writeWhole = (file: string, text: string) => writing(file, () => replaceFile(file, text));

export class SweepFolder {
  readonly csv: string;
  readonly report: string;
  readonly #heading: Omit<Results, "rows">;
  readonly #script = readAsset("sweep.js");
  readonly #rows: Row[] = [];

  constructor(folder: string, { jobs: _jobs, ...heading }: Plan) {
    this.csv = join(folder, "results.csv");
    this.report = join(folder, "report.html");
    this.#heading = heading;
    const taken = [this.csv, this.report].find(existsSync);
    if (taken) throw new InputError(`${taken} is already there; choose another folder or remove it`);
    requireWritableFolder(this.csv, folder);
    writing(this.csv, () => {
      makeFolder(folder);
      writeFileSync(this.csv, csvHeader(heading), { flag: "wx" });
    });
  }

  /** Gives the number of rows so far. */
  add(row: Row): number {
    writing(this.csv, () => appendFileSync(this.csv, csvRow(this.#heading, row)));
    return this.#rows.push(row);
  }

  /** Puts the rows in order, so that the files do not depend on which thread was quicker. */
  close(): Results {
    const rows = this.#rows.toSorted((a, b) => a.point - b.point || a.seed - b.seed);
    const results = { ...this.#heading, rows };
    writeWhole(this.csv, csvHeader(results) + rows.map((row) => csvRow(results, row)).join(""));
    const title = `${results.scenario.name} · Multidrop sweep`;
    const fallback = "These plots need JavaScript. The figures are in results.csv.";
    writeWhole(this.report, standalonePage({ title, fallback, script: this.#script, data: results }));
    return results;
  }
}

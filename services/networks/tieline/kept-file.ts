import type * as z from "zod";
import { toUtf8 } from "../../../shared/kernel/bytes.ts";
import type { NodeEnv } from "../../../shared/kernel/node.ts";
import { decodeText } from "../../../shared/kernel/text.ts";

export type Keeper = Pick<NodeEnv, "disk" | "print">;

/** A JSON file in which a node keeps something through a power cut. A scenario's `files` may have put it there. */
export class KeptFile<Schema extends z.ZodType> {
  readonly #name: string;
  readonly #schema: Schema;

  constructor(name: string, schema: Schema) {
    this.#name = name;
    this.#schema = schema;
  }

  /** Whether the file exists but cannot be read, because the disk is failing. */
  isHidden({ disk }: Keeper): boolean {
    return disk.failing && disk.size(this.#name) !== undefined;
  }

  read({ disk, print }: Keeper): z.output<Schema> | undefined {
    const bytes = disk.read(this.#name);
    try {
      return bytes && this.#schema.parse(JSON.parse(decodeText(bytes)));
    } catch {
      print(`${this.#name} is not JSON of the form that this node writes, so it is ignored\n`);
      return undefined;
    }
  }

  write({ disk }: Keeper, value: z.output<Schema>): boolean {
    return disk.write(this.#name, toUtf8(`${JSON.stringify(value)}\n`));
  }
}

/** Functions 17 and 43/14, by which a device tells what it is. *MODBUS Application Protocol* V1.1b3, 6.13 and 6.21. */
import * as z from "zod";
import { integer, text } from "../../../../../shared/fields/fields.ts";
import { MAX_PDU_BYTES } from "../frame.ts";
import { CODE, DEVICE_IDENTIFICATION, IDENTIFICATION_HEAD } from "../other-functions.ts";
import { EXCEPTION } from "../pdu.ts";

/** By object id. The first three are the basic category, and the rest the regular. */
export const OBJECT_NAMES = ["vendor", "product", "revision", "url", "name", "model", "application"] as const;

const BASIC_OBJECTS = 3;
const READ = { basic: 1, regular: 2, extended: 3, one: 4 } as const;
const INDIVIDUAL_ACCESS = 0x80;
const MORE_FOLLOWS = 0xff;
const RUNNING = 0xff;

/** An object is never split between replies. */
const MAX_OBJECT_BYTES = MAX_PDU_BYTES - IDENTIFICATION_HEAD - 2;

const object = text()
  .refine((given) => Buffer.byteLength(given) <= MAX_OBJECT_BYTES, `may have ${MAX_OBJECT_BYTES} bytes at most`)
  .optional();

export const identityFields = z.object({
  vendor: object,
  product: object,
  revision: object,
  url: object,
  name: object,
  model: object,
  application: object,
  serverId: integer(0, 255).optional(),
});

type Identity = z.output<typeof identityFields>;

const withDefaults = (identity: Identity = {}) => ({
  vendor: "Multidrop",
  product: "modbus-slave",
  revision: "1.0",
  ...identity,
});

/** The standard leaves the bytes after the run indicator to the device. We send the basic objects, as text. */
export function reportServerId(address: number, identity: Identity | undefined): Uint8Array {
  const { serverId = address, vendor, product, revision } = withDefaults(identity);
  const data = [serverId, RUNNING, ...Buffer.from(`${vendor} ${product} ${revision}`)].slice(0, MAX_PDU_BYTES - 2);
  return Uint8Array.of(CODE.serverId, data.length, ...data);
}

/** The reply to a request of the right length, or an exception code. */
export function identify([, , read = 0, first]: Uint8Array, identity: Identity | undefined): Uint8Array | number {
  if (read < READ.basic || read > READ.one) return EXCEPTION.illegalValue;
  const texts = withDefaults(identity);
  const all = OBJECT_NAMES.flatMap((name, id) =>
    texts[name] === undefined ? [] : { id, bytes: Buffer.from(texts[name]) },
  );
  const category = read === READ.basic ? all.slice(0, BASIC_OBJECTS) : all;
  const from = category.findIndex(({ id }) => id === first);
  if (read === READ.one && from < 0) return EXCEPTION.illegalAddress;
  // The standard says that a stream which is asked for from an unknown object starts from the first.
  const wanted = read === READ.one ? category.slice(from, from + 1) : category.slice(Math.max(0, from));
  const data: number[] = [];
  let sent = 0;
  for (const { id, bytes } of wanted) {
    if (data.length + bytes.length > MAX_OBJECT_BYTES) break;
    data.push(id, bytes.length, ...bytes);
    sent++;
  }
  const next = wanted[sent];
  const conformity = INDIVIDUAL_ACCESS | (all.length > BASIC_OBJECTS ? READ.regular : READ.basic);
  const head = [CODE.encapsulated, DEVICE_IDENTIFICATION, read, conformity, next ? MORE_FOLLOWS : 0, next?.id ?? 0];
  return Uint8Array.of(...head, sent, ...data);
}

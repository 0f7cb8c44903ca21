/** The functions that read or write a run of a table. */
import type { RegisterMap } from "../device/register-map.ts";
import {
  describeException,
  FUNCTIONS,
  hasReplyLength,
  hasRequestLength,
  holdsBits,
  parseRequest,
  type Request,
  type Table,
  unpacked,
  wordAt,
} from "../pdu.ts";
import { type Body, equations, field, listed, misshapen, opaque } from "./body.ts";
import { namedFields, namesIn } from "./names.ts";

type Names = RegisterMap | undefined;

function readPart(table: Table, { address, count }: NonNullable<Request["read"]>, map: Names): Body {
  const [names, span] = [namesIn(map, { table, address, count }), `${count} from ${address}`];
  return {
    summary: names ? `${names} (${span})` : span,
    fields: [field("address", 2, 2, address), field("count", 4, 2, count)],
  };
}

/** The part of a request that writes, which begins at the offset `at` in the frame. */
function writePart(pdu: Uint8Array, at: number, table: Table, write: NonNullable<Request["write"]>, map: Names): Body {
  const { address, values } = write;
  const isSingle = FUNCTIONS[pdu[0] ?? 0]?.writes === 1;
  const valuesAt = at + (isSingle ? 2 : 5);
  const named = namedFields(map, { table, address }, values, valuesAt);
  return {
    summary: named ? equations(named) : `${listed(values)} at ${address}`,
    fields: [
      field("write address", at, 2, address),
      ...(isSingle
        ? []
        : [field("write count", at + 2, 2, values.length), field("byte count", at + 4, 1, pdu[at + 3] ?? 0)]),
      // A single coil takes a whole word.
      ...(named?.map((each) => (isSingle ? { ...each, length: 2 } : each)) ?? [
        field("values", valuesAt, pdu.length + 1 - valuesAt, values.join(" ")),
      ]),
    ],
  };
}

function requestBody(pdu: Uint8Array, map: Names): Body {
  const request = parseRequest(pdu);
  if (typeof request === "number") return opaque(pdu, `it deserves ${describeException(request)}`);
  const { table, read, write } = request;
  const parts = [
    ...(read ? [readPart(table, read, map)] : []),
    ...(write ? [writePart(pdu, read ? 6 : 2, table, write, map)] : []),
  ];
  return { summary: parts.map(({ summary }) => summary).join(", "), fields: parts.flatMap(({ fields }) => fields) };
}

function confirmation(pdu: Uint8Array, table: Table, map: Names): Body {
  const [address, count] = [wordAt(pdu, 1), wordAt(pdu, 3)];
  const [names, span] = [namesIn(map, { table, address, count }), `${count} at ${address}`];
  return {
    summary: `wrote ${names ? `${names} (${span})` : span}`,
    fields: [field("write address", 2, 2, address), field("write count", 4, 2, count)],
  };
}

function readReply(pdu: Uint8Array, table: Table, map: Names, read: Request["read"]): Body {
  const data = pdu.subarray(2);
  const values = unpacked(table, data, holdsBits(table) ? 8 * data.length : data.length / 2);
  const named = read && namedFields(map, { table, address: read.address }, values.slice(0, read.count), 3);
  return {
    summary: `reply ${named ? equations(named) : listed(values)}`,
    fields: [field("byte count", 2, 1, data.length), ...(named ?? [field("values", 3, data.length, values.join(" "))])],
  };
}

/** A frame does not say which way it went. Unless it is known to answer `asked`, its length decides. */
export function tableBody(pdu: Uint8Array, map: Names, asked: Uint8Array | undefined): Body | undefined {
  const spec = FUNCTIONS[pdu[0] ?? 0];
  if (!spec) return undefined;
  const request = asked && parseRequest(asked);
  if (typeof request === "object" && request.read) return readReply(pdu, spec.table, map, request.read);
  const isReply = hasReplyLength(pdu);
  if (hasRequestLength(pdu) && !(isReply && typeof parseRequest(pdu) === "number")) return requestBody(pdu, map);
  if (!isReply) return misshapen(pdu);
  return spec.reads ? readReply(pdu, spec.table, map, undefined) : confirmation(pdu, spec.table, map);
}

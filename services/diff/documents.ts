/** The fields in which two written scenarios differ. */
import { isDeepStrictEqual } from "node:util";
import { type FieldPath, formatPath } from "../../shared/fields/problem.ts";
import { isRecord } from "../../shared/kernel/json.ts";

/** A side that lacks the field is left out. */
export interface Change {
  readonly path: string;
  readonly a?: unknown;
  readonly b?: unknown;
}

/** What the lists share at their end is set aside, so that one added entry does not shift all that follow. */
function inLists(a: readonly unknown[], b: readonly unknown[], path: FieldPath): Change[] {
  let tail = 0;
  while (tail < Math.min(a.length, b.length) && isDeepStrictEqual(a.at(-1 - tail), b.at(-1 - tail))) tail++;
  const [restA, restB] = [a.slice(0, a.length - tail), b.slice(0, b.length - tail)];
  return Array.from({ length: Math.max(restA.length, restB.length) }, (_, index) =>
    changesBetween(restA[index], restB[index], [...path, index]),
  ).flat();
}

export function changesBetween(a: unknown, b: unknown, path: FieldPath = []): Change[] {
  if (Array.isArray(a) && Array.isArray(b)) return inLists(a, b, path);
  if (!isRecord(a) || !isRecord(b)) return isDeepStrictEqual(a, b) ? [] : [{ path: formatPath(path), a, b }];
  const [fieldsA, fieldsB] = [new Map(Object.entries(a)), new Map(Object.entries(b))];
  const changes = [...new Set([...fieldsA.keys(), ...fieldsB.keys()])].flatMap((key) =>
    changesBetween(fieldsA.get(key), fieldsB.get(key), [...path, key]),
  );
  // The order of the nodes is their order on the cable.
  const [orderA, orderB] = [
    Object.keys(a).filter((key) => fieldsB.has(key)),
    Object.keys(b).filter((key) => fieldsA.has(key)),
  ];
  const reordered = formatPath(path) === "nodes" && !isDeepStrictEqual(orderA, orderB);
  return reordered ? [{ path: "nodes (order)", a: orderA, b: orderB }, ...changes] : changes;
}

/** Writes compose files that both Compose 1.29 and Compose 2 read. */
import { Document, isScalar, visit, type YAMLMap, type YAMLSeq } from "yaml";
import type { JsonObject } from "../../shared/kernel/json.ts";

export const IMAGE = "multidrop:local";
export const NODE_IMAGE = "node:24-slim";

/** A variable that Compose fills in, with a default. */
export const variable = (name: string, fallback: string) => `\${${name}:-${fallback}}`;

/** Escapes a user's text, so that Compose does not read a `$` in it as a variable. */
export const literal = (text: string) => text.replaceAll("$", "$$$$");

/** Compose 1.29 reads YAML 1.1, in which an unquoted `no` is false. */
export const YAML_1_1 = { compat: "yaml-1.1", merge: true, aliasDuplicateObjects: false } as const;

export const LOGGING = { driver: "json-file", options: { "max-size": "5m", "max-file": "2" } };

/** One process of the product's image. */
export interface Process {
  /** As a host plan names it: `aesl/master`, `aesl/wire` or `dashboard`. */
  readonly path: string;
  readonly service: string;
  readonly command: readonly string[];
  /** The TCP ports on which real programs reach its nodes. */
  readonly published: readonly number[];
  /** Whether the process ends by itself when its scenario does. */
  readonly finite: boolean;
  /** Fields of its service in a compose file. */
  readonly extra: JsonObject;
}

export const mount = (source: string, target: string) => ({ type: "bind", source, target, read_only: true });

/** Docker starts a process for each health check, and dozens at once stall a small host. So the intervals differ. */
const healthInterval = (index: number) => `${15_000 + 500 * (index % 40)}ms`;

export interface ComposeParts {
  readonly comment: string;
  readonly broker: JsonObject;
  readonly image: string;
  /** How the image is built, unless the host has it already. */
  readonly build?: JsonObject;
  readonly common: JsonObject;
  readonly processes: readonly Process[];
}

export function composeFile({ comment, broker, image, build, common: given, processes }: ComposeParts): string {
  // One service builds the image and the others reuse its tag, so they come after it.
  const builder = build === undefined ? undefined : processes[0]?.service;
  const common = {
    image,
    depends_on: builder ? ["nats", builder] : ["nats"],
    restart: "unless-stopped",
    cap_drop: ["ALL"],
    logging: LOGGING,
    ...given,
  };
  const document = new Document(
    { "x-multidrop": common, services: { nats: { ...broker, restart: common.restart } }, volumes: { jetstream: {} } },
    YAML_1_1,
  );
  const shared = document.get("x-multidrop", true) as YAMLMap;
  for (const [index, { service, command, extra }] of processes.entries()) {
    const fields = document.createNode({
      ...(service === builder && { build, depends_on: ["nats"] }),
      command,
      healthcheck: { interval: healthInterval(index) },
      ...extra,
    });
    fields.items.unshift(document.createPair("<<", document.createAlias(shared, "multidrop")));
    document.setIn(["services", service], fields);
  }
  const capabilities = document.getIn(["services", "nats", "cap_add"], true) as YAMLSeq;
  capabilities.comment = " only to hand its files to the user that runs the server";
  visit(document, {
    Seq(_, list) {
      list.flow = list.items.every((item) => isScalar(item) && !String(item.value).includes("\n"));
      if (!list.flow) return;
      // Within brackets, the YAML parser of Compose 1.29 takes more characters for syntax than others do.
      for (const item of list.items)
        if (isScalar(item) && /[^\w./-]/.test(String(item.value))) item.type = "QUOTE_DOUBLE";
    },
  });
  document.commentBefore = ` ${comment}`;
  return document.toString({ lineWidth: 0, flowCollectionPadding: false });
}

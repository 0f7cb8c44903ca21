/** The one place where a user's code is loaded. */
import { existsSync } from "node:fs";
import nodeModule, { type ResolveHook } from "node:module";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { InputError, messageOf } from "../shared/kernel/errors.ts";
import { isRecord } from "../shared/kernel/json.ts";
import { defineNetwork, type Network } from "../shared/network/definition.ts";
import { PACKAGE_ROOT } from "../shared/process/package-root.ts";
import { name } from "../shared/scenario/fields.ts";
import { NETWORKS } from "./networks.ts";

const REQUIRED = ["name", "nodeTypes", "standardNodes", "media"];
const LIBRARY = /^multidrop($|\/)/;

let libraryMapped = false;

/** Makes `import "multidrop"` give the running copy, wherever the module lies, as in a container. */
function mapLibrary(): void {
  if (libraryMapped) return;
  libraryMapped = true;
  const parentURL = pathToFileURL(resolve(PACKAGE_ROOT, "package.json")).href;
  // Node 26 warns of `register`, and Node 20 has nothing else.
  if ("registerHooks" in nodeModule && typeof nodeModule.registerHooks === "function") {
    const hook: ResolveHook = (name, context, next) =>
      next(name, LIBRARY.test(name) ? { ...context, parentURL } : context);
    nodeModule.registerHooks({ resolve: hook });
    return;
  }
  const source = `export const resolve = (name, context, next) =>
    next(name, ${LIBRARY}.test(name) ? { ...context, parentURL: ${JSON.stringify(parentURL)} } : context);`;
  nodeModule.register(`data:text/javascript,${encodeURIComponent(source)}`);
}

export async function importNetwork(file: string): Promise<Network> {
  if (!existsSync(file)) throw new InputError(`cannot load ${file}: there is no such file`);
  mapLibrary();
  const exports: Record<string, unknown> = await import(pathToFileURL(file).href).catch((error: unknown) => {
    throw new InputError(`cannot load ${file}: ${messageOf(error)}`);
  });
  const network = exports.default;
  if (!isRecord(network))
    throw new InputError(`${file} has no network; give it \`export default defineNetwork({ … })\``);
  const missing = REQUIRED.find((field) => network[field] === undefined);
  if (missing) throw new InputError(`the network in ${file} has no "${missing}"`);
  if (name().safeParse(network.name).data !== network.name) {
    throw new InputError(`the name of the network in ${file} may hold only small letters, digits, "-" and "_"`);
  }
  return defineNetwork(network as unknown as Network);
}

/** The shipped networks, after those of these modules, which may stand in for them. */
export async function networksWith(modules: readonly string[]): Promise<Network[]> {
  return [...(await Promise.all(modules.map(importNetwork))), ...NETWORKS];
}

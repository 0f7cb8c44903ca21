import { SyntaxKind } from "typescript/ast";
import { API, ModuleKind, SymbolFlags } from "typescript/sync";
import { expect, onTestFinished, test } from "vitest";

const ENTRIES = ["index", "bitbus", "aesl", "colan"].map(
  (name) => `${process.cwd()}/dist/services/library/${name}.d.ts`,
);

/** These compute one type from others, which a user never has to name. */
const COMPUTED = new Set([SyntaxKind.ConditionalType, SyntaxKind.MappedType, SyntaxKind.IndexedAccessType]);
const SIGNATURES = new Set(
  ["FunctionDeclaration", "VariableDeclaration", "Parameter", "FunctionType", "CallSignature"]
    .concat("PropertySignature", "PropertyDeclaration", "MethodSignature", "MethodDeclaration", "GetAccessor")
    .map((kind) => SyntaxKind[kind]),
);

/** The types that a declaration names. Those outside any signature are its parts, such as an interface that it extends. */
function* namesIn(node, inSignature = false) {
  if (node.kind === SyntaxKind.TypeReference) yield { name: node.typeName, inSignature };
  if (node.kind === SyntaxKind.ExpressionWithTypeArguments) yield { name: node.expression, inSignature };
  if (COMPUTED.has(node.kind)) return;
  const children = [];
  node.forEachChild((child) => void children.push(child));
  for (const child of children) yield* namesIn(child, inSignature || SIGNATURES.has(node.kind));
}

test("every type of ours that a signature names is exported", () => {
  const api = new API({ cwd: process.cwd() });
  onTestFinished(() => api.close());
  const createPrograms = [{ rootFiles: ENTRIES, compilerOptions: { module: ModuleKind.NodeNext } }];
  const [{ program, checker }] = api.createSnapshot({ createPrograms }).getProjects();
  const resolved = (symbol) => (symbol.flags & SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);
  // What lies within a checked scenario is not public.
  const isOurs = ({ declarations }) => declarations.some(({ path }) => !/node_modules|shared\/scenario\//.test(path));
  const modules = ENTRIES.map((entry) => checker.getSymbolAtLocation(program.getSourceFile(entry)));
  const exported = new Set(modules.flatMap((module) => checker.getExportsOfModule(module).map(resolved)));
  expect(exported.size).toBeGreaterThan(100);

  const reached = new Set([...exported].filter(isOurs));
  const missing = new Set();
  for (const symbol of reached) {
    for (const { name, inSignature } of symbol.declarations.flatMap((each) => [...namesIn(each.resolve())])) {
      const type = resolved(checker.getSymbolAtLocation(name));
      if (type.flags & SymbolFlags.TypeParameter || !isOurs(type)) continue;
      reached.add(type);
      if (inSignature && !exported.has(type)) missing.add(`${type.name}, in ${symbol.name}`);
    }
  }
  expect([...missing]).toEqual([]);
});

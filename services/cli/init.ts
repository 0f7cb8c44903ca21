import { lstatSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { type Command, Option } from "commander";
import { required } from "../../shared/kernel/assert.ts";
import { InputError } from "../../shared/kernel/errors.ts";
import { PACKAGE_ROOT } from "../../shared/process/package-root.ts";
import { isFolder } from "../../shared/process/paths.ts";
import { makeFolder, writing } from "../../shared/process/writing.ts";
import { columns } from "../../shared/text/tables.ts";
import { print } from "./output.ts";
import { projectFilesOf, sourcesOf, TEMPLATES } from "./templates.ts";

/** A link that leads nowhere counts too. */
const isTaken = (path: string) => lstatSync(path, { throwIfNoEntry: false }) !== undefined;

/** As `npm install` would for the project's dependency, so that its test runs at once. */
function linkLibrary(folder: string): void {
  const link = join(folder, "node_modules/multidrop");
  if (isTaken(link)) return;
  makeFolder(dirname(link));
  symlinkSync(PACKAGE_ROOT, link, "junction");
}

function init(folder: string, name: string): void {
  const template = required(TEMPLATES[name], "a template");
  if (isTaken(folder) && !isFolder(folder)) throw new InputError(`${folder} is not a folder`);
  const sources = sourcesOf(name, template);
  const taken = [...sources.keys()].filter((file) => isTaken(join(folder, file)));
  if (taken.length > 0) throw new InputError(`${folder} already has ${taken.join(", ")}, so nothing was written`);

  const project = projectFilesOf(template);
  const kept = [...project.keys()].filter((file) => isTaken(join(folder, file)));
  const written = [...sources, ...project].filter(([file]) => !kept.includes(file));
  writing(`the project in ${folder}`, () => {
    for (const [file, text] of written) {
      makeFolder(dirname(join(folder, file)));
      writeFileSync(join(folder, file), text, { flag: "wx" });
    }
    linkLibrary(folder);
  });

  print(`Wrote ${written.map(([file]) => file).join(", ")} in ${folder}.`);
  if (kept.length > 0) print(`Kept your ${kept.join(" and ")}.`);
  const { build } = template;
  const steps = [
    ...(build ? [[build.command, `needs ${build.needs}`]] : []),
    [kept.includes("package.json") ? "node --test scenario.test.mjs" : "npm test", "runs the scenario as a test"],
    ["multidrop up scenario.yaml", "shows it in the browser"],
    ["multidrop chaos scenario.yaml", "looks for its flaws"],
    ["multidrop compose scenario.yaml > compose.yaml", "then `docker compose up` gives each node a container"],
  ];
  print("", "In that folder:", ...columns(steps));
  if (project.has("in-docker.yaml")) print("", "On macOS or Windows, in-docker.yaml says how to run these in Docker.");
}

export function register(program: Command): void {
  const listed = columns(Object.entries(TEMPLATES).map(([name, { summary }]) => [name, summary]));
  program
    .command("init")
    .description("write a project that runs at once; it overwrites nothing")
    .argument("<dir>", "its folder")
    .addOption(
      new Option("--template <name>", "what to start from").choices(Object.keys(TEMPLATES)).default("scenario"),
    )
    .addHelpText("after", ["", "Templates:", ...listed].join("\n"))
    .action((folder: string, options: { template: string }) => init(folder, options.template));
}

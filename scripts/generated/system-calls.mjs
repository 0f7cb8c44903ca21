/** The manual's table of system calls, from the one that the supervisor is compiled with. */
import { readFileSync } from "node:fs";

const TABLES = ["syscalls.def", "arch/x86-64.def"];

const SECTIONS = {
  PASS: ["Passed through", "The kernel runs these, and the supervisor never sees them."],
  EMULATE: ["Emulated", "The supervisor answers these, or has the kernel run them with other arguments."],
  ABSENT: [
    "Absent",
    "These fail without a warning, as on a kernel that lacks them. Programs expect that, and do without.",
  ],
  REFUSE: [
    "Refused",
    "These fail, and the verdict has a warning. So does any call that is not on this page, with `ENOSYS`.",
  ],
};

function groupsOf(table) {
  const text = readFileSync(new URL(`../../services/node/supervisor/${table}`, import.meta.url), "utf8");
  const [, ...groups] = text.split(/^NOTE\("/m);
  return groups.map((group) => {
    const [note, entries] = group.split(/"\)$/m);
    const calls = [...entries.matchAll(/\b(PASS|EMULATE|ABSENT|REFUSE)\((\w+)(?:, (\w+))?\)/g)];
    return { note, calls: calls.map(([, kind, name, detail]) => ({ kind, name, detail })) };
  });
}

const describe = ({ kind, name, detail }) =>
  kind === "ABSENT" || kind === "REFUSE" ? `\`${name}\` (${detail})` : `\`${name}\``;

function section(groups, kind) {
  const [title, introduction] = SECTIONS[kind];
  const rows = groups.flatMap(({ note, calls }) => {
    const own = calls.filter((call) => call.kind === kind);
    return own.length > 0 ? `| ${own.map(describe).join(", ")} | ${note} |` : [];
  });
  return [`## ${title}`, "", introduction, "", "| calls | note |", "| --- | --- |", ...rows, ""].join("\n");
}

export function systemCallsPage() {
  const groups = TABLES.flatMap(groupsOf);
  return [
    "# System calls",
    "",
    "This is what becomes of each system call of a [real program](programs.md). `npm run generate` writes this page from",
    "`services/node/supervisor/syscalls.def`, from which the supervisor's filter and dispatcher are compiled too.",
    "",
    ...Object.keys(SECTIONS).map((kind) => section(groups, kind)),
  ].join("\n");
}

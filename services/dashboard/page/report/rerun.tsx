/** How to run it again, with the scenario and the commands to copy. */
import { useRef, useState } from "preact/hooks";
import type { Synopsis } from "../../../../shared/report/model.ts";
import { BUILT_IN, HANG } from "../../../../shared/scenario/check-names.ts";
import { saveFile } from "../common/save-file.ts";

function Copyable({ label, text, file }: { label: string; text: string; file?: string }) {
  const box = useRef<HTMLPreElement>(null);
  const [outcome, setOutcome] = useState("");
  const copy = async () => {
    try {
      await navigator.clipboard.writeText(text);
      setOutcome("Copied");
    } catch {
      // A page that came over plain HTTP has no clipboard.
      if (box.current) getSelection()?.selectAllChildren(box.current);
      setOutcome("Selected; press Ctrl-C");
    }
  };
  return (
    <figure class="copyable" aria-label={label}>
      <div>
        <span class="muted" role="status">
          {outcome}
        </span>
        <button type="button" aria-label={`Copy the ${label.toLowerCase()}`} onClick={copy}>
          Copy
        </button>
        {file && (
          <button type="button" onClick={() => saveFile(file, new Blob([text], { type: "application/yaml" }))}>
            Save as a file
          </button>
        )}
      </div>
      <pre ref={box}>{text}</pre>
    </figure>
  );
}

function Where({ rerun: { file, origin }, finding, guests }: Synopsis) {
  const hasPrograms = guests.some(({ command }) => command !== undefined);
  return (
    <p>
      Save {finding ? "the shrunk scenario" : "the scenario"} as <code>{file}</code>
      {origin === undefined ? (
        `.${hasPrograms ? " If its programs are no longer where it says, give their folder with --cwd." : ""}`
      ) : (
        <>
          {" "}
          at the top of the project, in the folder that has <code>{origin}</code>. It uses the programs and modules that
          are there, so build them first.
        </>
      )}
    </p>
  );
}

function outcomeOf({ verdict, story, guests, digest, firstLine }: Synopsis): string {
  const check = story?.violation.check;
  if (check === BUILT_IN.determinism) return "The two runs should be alike, and diff shows where they first are not.";
  if (check === HANG) return "It may never end. Ctrl-C stops it.";
  const status = !verdict.ok && verdict.violationCount > 0 ? "It fails until the cause is mended." : "";
  const same = guests.length > 0 ? "version and the same builds of the programs" : "version";
  return digest && verdict.ended && !firstLine
    ? `${status} With the same ${same}, it ends with the digest above.`
    : status;
}

export function Rerun({ synopsis }: { synopsis: Synopsis }) {
  const { file, yaml, commands, needsRecord } = synopsis.rerun;
  const run = <Copyable label="Command" text={commands.join("\n")} />;
  if (needsRecord) {
    return (
      <>
        <p>
          This run also took commands, faults or bytes from outside, so its scenario alone does not repeat it. Ask for
          its record, a folder or a <code>.tar.gz</code>, and put that in place of RECORD.
        </p>
        {run}
      </>
    );
  }
  if (yaml === undefined) {
    return (
      <p>
        The scenario is too long for this page. Give the <code>scenario.yaml</code> of its record to{" "}
        <code>multidrop run</code>.
      </p>
    );
  }
  return (
    <>
      <Where {...synopsis} />
      <Copyable label="Scenario" text={yaml} file={file} />
      <p>Then run it there. {outcomeOf(synopsis)}</p>
      {run}
    </>
  );
}

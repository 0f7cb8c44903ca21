/** Every command and every fault as a form, made from its schema. The lab checks the values. */
import { useId, useState } from "preact/hooks";
import type { FieldDescription } from "../../../../shared/fields/describe-fields.ts";
import { messageOf } from "../../../../shared/kernel/errors.ts";
import { type Json, type JsonObject, parseJson } from "../../../../shared/kernel/json.ts";
import type { ResultEvent } from "../../../../shared/kernel/trace.ts";
import type { Outline } from "../../../../shared/report/model.ts";
import { asText, formatTime } from "../common/format.ts";
import { Badge } from "../common/parts.tsx";
import { control } from "./client.ts";

const HINTS: Readonly<Record<string, string>> = {
  duration: "such as 500ms or 10s",
  hex: "hex, such as 01 7f",
  list: "separated by commas",
  mapping: "as JSON",
};

interface Form {
  readonly name: string;
  readonly summary: string;
  readonly fields: readonly FieldDescription[];
}

/** A fault gives only its time. */
type Outcome = Partial<ResultEvent>;

function typedValue({ kind }: FieldDescription, text: string): Json {
  if (kind !== "list" && kind !== "mapping") return text;
  const json = /^\s*[[{]/.test(text) ? (parseJson(text) as Json | undefined) : undefined;
  return json ?? (kind === "list" ? text.split(",").map((item) => item.trim()) : text);
}

function Field({ field }: { field: FieldDescription }) {
  const { name, kind, required, summary, range } = field;
  const choices = kind === "flag" ? ["true", "false"] : field.choices;
  const preset = asText(field.default);
  const id = useId();
  const common = { name, id, required, "aria-describedby": `${id}-about` };
  const input = { ...common, placeholder: preset, spellcheck: false, autocomplete: "off" };
  return (
    <div class="field">
      <label for={common.id}>{name}</label>
      {choices ? (
        <select {...common}>
          {!required && <option value="">{preset && `${preset} (default)`}</option>}
          {choices.map((choice) => (
            <option key={choice}>{choice}</option>
          ))}
        </select>
      ) : kind === "text" ? (
        <textarea {...input} rows={1} />
      ) : (
        <input {...input} />
      )}
      <span class="muted" id={`${id}-about`}>
        {[required ? "" : "Optional", summary, HINTS[kind] ?? range].filter(Boolean).join(" · ")}
      </span>
    </div>
  );
}

function Result({ outcome: { ok = true, t, value, error } }: { outcome: Outcome }) {
  return (
    <>
      <Badge tone={ok ? "good" : "bad"}>
        {ok ? "done" : "failed"}
        {t !== undefined && ` at ${formatTime(t)}`}
      </Badge>
      {(error ?? value ?? undefined) !== undefined && (
        <pre>{error ?? (typeof value === "string" ? value : JSON.stringify(value, null, 2))}</pre>
      )}
    </>
  );
}

function OneForm({ form, send }: { form: Form; send(name: string, values: JsonObject): Promise<Outcome> }) {
  const [outcome, setOutcome] = useState<Outcome | "waiting">();
  const submit = (event: SubmitEvent) => {
    event.preventDefault();
    const data = new FormData(event.currentTarget as HTMLFormElement);
    const given = form.fields.filter(({ name }) => data.get(name) !== "");
    const values = Object.fromEntries(
      given.map((field) => [field.name, typedValue(field, String(data.get(field.name)))]),
    );
    setOutcome("waiting");
    send(form.name, values).then(setOutcome, (error) => setOutcome({ ok: false, error: messageOf(error) }));
  };
  return (
    <form onSubmit={submit} aria-label={form.name}>
      <h3>{form.summary}</h3>
      {form.fields.map((field) => (
        <Field key={field.name} field={field} />
      ))}
      <div>
        <button type="submit" class="primary">
          Run {form.name}
        </button>
      </div>
      <div role="status">
        {outcome === "waiting" ? (
          <Badge tone="idle">waiting for its result</Badge>
        ) : (
          outcome && <Result outcome={outcome} />
        )}
      </div>
    </form>
  );
}

function Forms({ forms, send }: { forms: readonly Form[]; send(name: string, values: JsonObject): Promise<Outcome> }) {
  const [chosen, setChosen] = useState<string>();
  const form = forms.find(({ name }) => name === chosen) ?? forms[0];
  if (!form) return <p class="empty">This node takes no commands.</p>;
  return (
    <div class="forms">
      <div class="picker">
        {forms.map(({ name, summary }) => (
          <button
            type="button"
            class="quiet"
            key={name}
            title={summary}
            aria-pressed={name === form.name}
            onClick={() => setChosen(name)}
          >
            {name}
          </button>
        ))}
      </div>
      <OneForm key={form.name} form={form} send={send} />
    </div>
  );
}

export function typeOf({ nodes, nodeTypes }: Outline, node: string) {
  const type = nodes.find(({ name }) => name === node)?.type;
  return nodeTypes.find(({ name }) => name === type);
}

export function CommandForms({ outline, node }: { outline: Outline; node: string }) {
  const forms = typeOf(outline, node)?.commands.map(({ args, ...command }) => ({ ...command, fields: args })) ?? [];
  const send = (name: string, args: JsonObject) =>
    control<Outcome>(outline.name, { type: "act", action: { node, do: name, args } });
  return <Forms forms={forms} send={send} />;
}

export function FaultForms({ outline }: { outline: Outline }) {
  const nodes = outline.nodes.map(({ name }) => name);
  const media = outline.media.map(({ name }) => name);
  const forms = outline.faults.map((fault) => {
    const choicesOf = ({ name, choices }: FieldDescription) => {
      if (fault.nodeFields.includes(name)) return nodes;
      return name === "medium" ? media : choices;
    };
    return { ...fault, fields: fault.fields.map((field) => ({ ...field, choices: choicesOf(field) })) };
  });
  const send = (fault: string, fields: JsonObject) =>
    control<Outcome>(outline.name, { type: "act", action: { fault, ...fields } });
  return <Forms forms={forms} send={send} />;
}

/** Every command and every fault as a form, made from its schema. The lab checks the values. */
import { useId, useLayoutEffect, useRef, useState } from "preact/hooks";
import { inspectionText } from "../../../../shared/bitbus/inspection.ts";
import type { FieldDescription } from "../../../../shared/fields/describe-fields.ts";
import { messageOf } from "../../../../shared/kernel/errors.ts";
import { type Json, type JsonObject, parseJson } from "../../../../shared/kernel/json.ts";
import type { ResultEvent } from "../../../../shared/kernel/trace.ts";
import type { Outline } from "../../../../shared/report/model.ts";
import { asText, formatTime } from "../common/format.ts";
import { Badge } from "../common/parts.tsx";
import { ignoreHeldEnter, SendButton } from "./send-button.tsx";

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

/** Gives the lab a command or a fault, and takes the view back to the present. */
export type Send = (action: JsonObject) => Promise<Outcome>;

/** What a form holds, even while another is shown. */
interface Filled {
  readonly texts: Readonly<Record<string, string>>;
  readonly outcome?: Outcome | "waiting";
}

const EMPTY: Filled = { texts: {} };

function typedValue({ kind }: FieldDescription, text: string): Json {
  if (kind !== "list" && kind !== "mapping") return text;
  const json = /^\s*[[{]/.test(text) ? (parseJson(text) as Json | undefined) : undefined;
  return json ?? (kind === "list" ? text.split(",").map((item) => item.trim()) : text);
}

const choicesOf = ({ kind, choices }: FieldDescription) => (kind === "flag" ? ["true", "false"] : choices);

function Field({ field, text, onText }: { field: FieldDescription; text: string; onText(text: string): void }) {
  const { name, kind, required, summary, range } = field;
  const choices = choicesOf(field);
  const preset = asText(field.default);
  const id = useId();
  const onInput = ({ currentTarget }: { currentTarget: { value: string } }) => onText(currentTarget.value);
  const common = { name, id, required, value: text, onInput, "aria-describedby": `${id}-about` };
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

function Verdict({ outcome, isPaused }: { outcome: Outcome | "waiting"; isPaused: boolean }) {
  if (outcome === "waiting")
    return <Badge tone="idle">waiting for its result{isPaused && ", and the lab is paused"}</Badge>;
  const { ok = true, t } = outcome;
  return (
    <Badge tone={ok ? "good" : "bad"}>
      {ok ? "done" : "failed"}
      {t !== undefined && ` at ${formatTime(t)}`}
    </Badge>
  );
}

function textOf({ error, value = null }: Outcome): string | undefined {
  if (error !== undefined || value === null) return error;
  return typeof value === "string" ? value : (inspectionText(value) ?? JSON.stringify(value, null, 2));
}

interface FormProps {
  form: Form;
  filled: Filled;
  isPaused: boolean;
  onText(field: string, text: string): void;
  onSubmit(values: JsonObject): void;
}

function OneForm({ form, filled: { texts, outcome }, isPaused, onText, onSubmit }: FormProps) {
  const ending = useRef<HTMLDivElement>(null);
  const inSight = useRef(outcome);
  useLayoutEffect(() => {
    if (outcome !== inSight.current) ending.current?.scrollIntoView({ block: "nearest" });
    inSight.current = outcome;
  }, [outcome]);
  const textIn = (field: FieldDescription) => texts[field.name] ?? ((field.required && choicesOf(field)?.[0]) || "");
  const submit = (event: SubmitEvent) => {
    event.preventDefault();
    const given = form.fields.filter((field) => textIn(field) !== "");
    onSubmit(Object.fromEntries(given.map((field) => [field.name, typedValue(field, textIn(field))])));
  };
  const result = typeof outcome === "object" ? textOf(outcome) : undefined;
  return (
    <form onSubmit={submit} onKeyDown={ignoreHeldEnter} aria-label={form.name}>
      <h3>{form.summary}</h3>
      {form.fields.map((field) => (
        <Field key={field.name} field={field} text={textIn(field)} onText={(text) => onText(field.name, text)} />
      ))}
      <div class="outcome" ref={ending}>
        <SendButton class="primary">Run {form.name}</SendButton>
        <div role="status">
          {outcome && <Verdict outcome={outcome} isPaused={isPaused} />}
          {result !== undefined && <pre class={result.includes("\n") ? "lines" : ""}>{result}</pre>}
        </div>
      </div>
    </form>
  );
}

interface FormsProps {
  /** Each node has forms of its own. */
  node?: string;
  forms: readonly Form[];
  isPaused?: boolean;
  send(name: string, values: JsonObject): Promise<Outcome>;
}

function Forms({ node = "", forms, isPaused = false, send }: FormsProps) {
  const [chosen, setChosen] = useState<ReadonlyMap<string, string>>(new Map());
  const [filled, setFilled] = useState<Readonly<Record<string, Filled>>>({});
  const latestSent = useRef(new Map<string, Promise<Outcome>>()).current;
  const form = forms.find(({ name }) => name === chosen.get(node)) ?? forms[0];
  if (!form) return <p class="empty">This node takes no commands.</p>;
  const key = `${node}/${form.name}`;
  const change = (to: (before: Filled) => Filled) => setFilled((all) => ({ ...all, [key]: to(all[key] ?? EMPTY) }));
  const onText = (field: string, text: string) =>
    change((before) => ({ ...before, texts: { ...before.texts, [field]: text } }));
  const onSubmit = async (values: JsonObject) => {
    change((before) => ({ ...before, outcome: "waiting" }));
    const sent = send(form.name, values).catch((error) => ({ ok: false, error: messageOf(error) }));
    latestSent.set(key, sent);
    const outcome = await sent;
    if (latestSent.get(key) === sent) change((before) => ({ ...before, outcome }));
  };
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
            onClick={() => setChosen(new Map(chosen).set(node, name))}
          >
            {name}
          </button>
        ))}
      </div>
      <OneForm
        key={key}
        form={form}
        filled={filled[key] ?? EMPTY}
        isPaused={isPaused}
        onText={onText}
        onSubmit={onSubmit}
      />
    </div>
  );
}

export function typeOf({ nodes, nodeTypes }: Outline, node: string) {
  const type = nodes.find(({ name }) => name === node)?.type;
  return nodeTypes.find(({ name }) => name === type);
}

export function CommandForms({
  outline,
  node,
  send,
  isPaused,
}: {
  outline: Outline;
  node: string;
  send: Send;
  isPaused: boolean;
}) {
  const type = typeOf(outline, node);
  const forms = type?.commands.map(({ args, ...command }) => ({ ...command, fields: args })) ?? [];
  const run = async (name: string, args: JsonObject) => {
    const isSeveralLines = typeof args.line === "string" && args.line.trim().includes("\n");
    if (!isSeveralLines || !type?.console) return send({ node, do: name, args });
    return { ok: false, error: "This takes one line. Paste several at the Console, which sends them in turn." };
  };
  return <Forms node={node} forms={forms} isPaused={isPaused} send={run} />;
}

export function FaultForms({ outline, send }: { outline: Outline; send: Send }) {
  const nodes = outline.nodes.map(({ name }) => name);
  const media = outline.media.map(({ name }) => name);
  const forms = outline.faults.map((fault) => {
    const offered = ({ name, choices }: FieldDescription) => {
      if (fault.nodeFields.includes(name)) return nodes;
      return name === "medium" ? media : choices;
    };
    return { ...fault, fields: fault.fields.map((field) => ({ ...field, choices: offered(field) })) };
  });
  return <Forms forms={forms} send={(fault, fields) => send({ fault, ...fields })} />;
}

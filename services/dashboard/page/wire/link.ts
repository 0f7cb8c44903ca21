/**
 * Keeps the view in the address, after its "?": the window's end `t` and its `span`, the cursors `a` and `b`, all in
 * nanoseconds, the `pick`ed event, and the tap `at` which it is received. A live page adds the picked `node`.
 */
import { useEffect, useLayoutEffect, useRef, useState } from "preact/hooks";
import type { Entry } from "../../../../shared/report/model.ts";
import type { Focus, View } from "./focus.ts";
import type { Past } from "./past.ts";

/** Browsers refuse a page that rewrites its address at every move of a drag. */
const SETTLE_MS = 150;

export function splitAddress(): [route: string, query: string] {
  const [route = "", ...query] = location.hash.split("?");
  return [route, query.join("?")];
}

/** The address of another route, with the same view. */
export function linkTo(route: string): string {
  const [, query] = splitAddress();
  return query ? `${route}?${query}` : route;
}

export const goTo = (route: string) => location.replace(linkTo(route));

export function useRoute(): string[] {
  const [route, setRoute] = useState(splitAddress()[0]);
  useEffect(() => addEventListener("hashchange", () => setRoute(splitAddress()[0])), []);
  return route.split("/").slice(1);
}

const NODE = "node";

const addressFields = () => new URLSearchParams(splitAddress()[1]);

/** The query, less the node. */
function viewQuery(): string {
  const fields = addressFields();
  fields.delete(NODE);
  return String(fields);
}

function addressWith(node: string | null, view: string): string {
  const query = [node === null ? "" : String(new URLSearchParams({ [NODE]: node })), view].filter(Boolean).join("&");
  return `${splitAddress()[0] || "#"}${query && "?"}${query}`;
}

/** Like a change of tab, a pick makes no new entry in the history. */
export function usePickedNode() {
  const [node, setNode] = useState(addressFields().get(NODE));
  useEffect(() => {
    const follow = () => setNode(addressFields().get(NODE));
    addEventListener("hashchange", follow);
    return () => removeEventListener("hashchange", follow);
  }, []);
  const pick = (name: string) => {
    setNode(name);
    location.replace(addressWith(name, viewQuery()));
  };
  return [node, pick] as const;
}

const alike = ({ buffers }: Past, t: number, type: string) =>
  Object.values(buffers).flatMap((buffer) => buffer.filter(({ event }) => event.t === t && event.type === type));

/** Its time, its type, and its index among those that share both. These are the same in each page and report of a run. */
const keyOf = (entry: Entry, past: Past) =>
  `${entry.event.t}.${entry.event.type}.${alike(past, entry.event.t, entry.event.type).indexOf(entry)}`;

function queryOf({ following, window, selected, cursors, listener, past }: Focus): string {
  const fields = {
    ...(!following && { t: Math.round(window.toNs), span: Math.round(window.spanNs) }),
    ...(selected && { pick: keyOf(selected, past) }),
    ...(listener && { at: listener }),
    ...cursors,
  };
  return String(new URLSearchParams(Object.entries(fields).map(([name, value]) => [name, String(value)])));
}

/** Nothing, if the page does not have what the link names. */
function viewOf(query: string, past: Past): View | undefined {
  const fields = new URLSearchParams(query);
  const [toNs, spanNs, a, b] = ["t", "span", "a", "b"].map((name) =>
    /^\d{1,16}$/.test(fields.get(name) ?? "") ? Number(fields.get(name)) : undefined,
  );
  const [t, type = "", index] = fields.get("pick")?.split(".") ?? [];
  const selected = alike(past, Number(t), type)[Number(index)];
  const window = toNs !== undefined && spanNs ? { toNs, spanNs } : undefined;
  if (fields.has("pick") ? !selected : window && window.toNs - window.spanNs > past.toNs) return undefined;
  const cursors = a !== undefined && b !== undefined ? { a, b } : undefined;
  return { window, selected, cursors, listener: fields.get("at") ?? undefined };
}

/** Gives whether the link that was opened names something that is not here. */
export function useLink(focus: Focus): boolean {
  const [isLost, setLost] = useState(false);
  const shown = useRef("");
  const written = useRef("");
  const latest = useRef(focus);
  latest.current = focus;
  useLayoutEffect(() => {
    const follow = () => {
      const query = viewQuery();
      if (query === shown.current) return;
      shown.current = query;
      const view = viewOf(query, latest.current.latest);
      setLost(!view);
      if (!view) return;
      written.current = query;
      latest.current.show(view);
    };
    follow();
    addEventListener("hashchange", follow);
    return () => removeEventListener("hashchange", follow);
  }, []);
  const query = queryOf(focus);
  useEffect(() => {
    if (query === written.current) return;
    const timer = setTimeout(() => {
      shown.current = query;
      written.current = query;
      setLost(false);
      history.replaceState(null, "", addressWith(addressFields().get(NODE), query));
    }, SETTLE_MS);
    return () => clearTimeout(timer);
  }, [query]);
  return isLost;
}

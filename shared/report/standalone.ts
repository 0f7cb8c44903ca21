import { createHash } from "node:crypto";
import { html, raw } from "hono/html";
import { readAsset } from "./assets.ts";

const sourceOf = (text: string) => `'sha256-${createHash("sha256").update(text).digest("base64")}'`;

interface Page {
  readonly title: string;
  /** Shown without JavaScript. */
  readonly fallback: string;
  readonly script: string;
  /** The script finds it in the element `#report`. */
  readonly data: object;
}

/** One HTML file that opens from disk. */
export function standalonePage({ title, fallback, script, data }: Page): string {
  const style = readAsset("page.css");
  // Nothing runs but our own script, and nothing is fetched.
  const policy = `default-src 'none'; script-src ${sourceOf(script)}; style-src ${sourceOf(style)}`;
  // Without a "<", no text from the run can end its element.
  const json = JSON.stringify(data).replaceAll("<", "\\u003c");
  return String(html`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<title>${title}</title>
<style>${raw(style)}</style>
<div id="app"></div>
<noscript>${fallback}</noscript>
<script type="application/json" id="report">${raw(json)}</script>
<script>${raw(script)}</script>
</html>
`);
}

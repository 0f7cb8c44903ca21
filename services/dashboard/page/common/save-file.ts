/** Hands a file to the browser, as a download. */
export function saveFile(name: string | undefined, contents: Blob): void {
  const href = URL.createObjectURL(contents);
  Object.assign(document.createElement("a"), { href, download: name }).click();
  URL.revokeObjectURL(href);
}

/** The frame list's filter: words, and bytes in hex however they are spaced. */
const HEX = /^(?:0x)?[\da-f]+(?:[:,-](?:0x)?[\da-f]+)*,?$/;

function hasBytes(bytes: string, wanted: string): boolean {
  for (let at = bytes.indexOf(wanted); at >= 0; at = bytes.indexOf(wanted, at + 1)) if (at % 2 === 0) return true;
  return false;
}

/** Gives a test of an entry's text and of its bytes. Neighbouring words of hex are one run of bytes. */
export function parseFilter(filter: string): (text: string, bytes: string) => boolean {
  const words: string[] = [];
  const runs: string[] = [];
  let open = false;
  for (const word of filter.toLowerCase().split(/\s+/).filter(Boolean)) {
    const hex: string = HEX.test(word) ? word.replace(/0x|[:,-]/g, "") : "";
    const isHex: boolean = hex.length > (open ? 0 : 1);
    if (isHex) runs.push(open ? runs.pop() + hex : hex);
    else words.push(word);
    open = isHex && hex.length % 2 === 0;
  }
  return (text, bytes) => {
    const line = text.toLowerCase();
    // Digits may as well be a number in the summary.
    const isFound = (run: string) => hasBytes(bytes, run) || line.replace(/[\s:,-]/g, "").includes(run);
    return words.every((word) => line.includes(word)) && runs.every(isFound);
  };
}

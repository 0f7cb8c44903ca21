const MOST_KEPT = { texts: 512, characters: 16_000_000 };

/**
 * Makes a cache for what is read from long texts, such as a CSV or a HEX, since a campaign reads its scenario again for
 * every run. A result is reused for the same text and the same `settings`. The oldest results are dropped first.
 */
export function cacheByText<Result>() {
  const kept: { text: string; key: string; result: Result }[] = [];
  return (text: string, settings: unknown, read: () => Result): Result => {
    const key = JSON.stringify(settings);
    const found = kept.find((entry) => entry.key === key && entry.text === text);
    if (found) return found.result;
    const result = read();
    kept.push({ text, key, result });
    const size = () => kept.reduce((sum, entry) => sum + entry.text.length, 0);
    while (kept.length > MOST_KEPT.texts || size() > MOST_KEPT.characters) kept.shift();
    return result;
  };
}

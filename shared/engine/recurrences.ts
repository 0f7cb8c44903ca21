/** Reports a bug that keeps recurring only the first time, the tenth, the hundredth and so on. */
export function recurrences(report: (message: string) => void): (bug: string, message: string) => void {
  const counts = new Map<string, number>();
  return (bug, message) => {
    const count = (counts.get(bug) ?? 0) + 1;
    counts.set(bug, count);
    if (/^10*$/.test(String(count))) report(count > 1 ? `${message} (${count} times so far)` : message);
  };
}

/** Stores a value if one is given. A browser may deny storage, above all to a file on disk; it then lasts for this visit. */
export function remembered(name: string, value?: string): string | null {
  try {
    if (value !== undefined) localStorage.setItem(`multidrop-${name}`, value);
    return localStorage.getItem(`multidrop-${name}`);
  } catch {
    return value ?? null;
  }
}

/** Just enough of ELF to tell which shared libraries a program needs. */

const MAGIC_64_BIT_LITTLE_ENDIAN = "\x7fELF\x02\x01";
const SHT_DYNAMIC = 6;
const DT_NEEDED = 1n;
const DYNAMIC_ENTRY_BYTES = 16;

function neededIn(file: Buffer): string[] {
  const offsetAt = (at: number) => Number(file.readBigUInt64LE(at));
  const sections = Array.from({ length: file.readUInt16LE(0x3c) }, (_, index) => {
    const header = offsetAt(0x28) + index * file.readUInt16LE(0x3a);
    const [start, size] = [offsetAt(header + 0x18), offsetAt(header + 0x20)];
    return { type: file.readUInt32LE(header + 4), link: file.readUInt32LE(header + 0x28), start, size };
  });
  const dynamic = sections.find(({ type }) => type === SHT_DYNAMIC);
  const strings = dynamic && sections[dynamic.link];
  if (!strings) return [];
  const names = [];
  for (let entry = dynamic.start; entry < dynamic.start + dynamic.size; entry += DYNAMIC_ENTRY_BYTES) {
    const name = strings.start + offsetAt(entry + 8);
    if (file.readBigUInt64LE(entry) === DT_NEEDED) names.push(file.toString("utf8", name, file.indexOf(0, name)));
  }
  return names;
}

/** Gives `undefined` unless the file is a whole 64-bit, little-endian ELF file, as for x86-64 and arm64. */
export function neededLibraries(file: Buffer): string[] | undefined {
  if (file.toString("latin1", 0, MAGIC_64_BIT_LITTLE_ENDIAN.length) !== MAGIC_64_BIT_LITTLE_ENDIAN) return undefined;
  try {
    return neededIn(file);
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

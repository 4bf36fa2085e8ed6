/** JSON as devices and people write it. It gives nothing for any other text. */
export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    // Python and many devices write these bare, though JSON has no such numbers, and people leave a last comma.
    const mended = text.replace(/(?<=:\s*)-?(NaN|nan|Infinity|inf)(?=\s*[,}])/g, 'null').replace(/,(?=\s*[}\]])/g, '');
    return mended === text ? undefined : parseJson(mended);
  }
}

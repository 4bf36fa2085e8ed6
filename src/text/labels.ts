/** Labels of at most `longest` letters that tell the ids apart. If no such cut exists, they are the ids whole. */
export function shortLabels(ids: readonly string[], longest: number): string[] {
  const spelt = ids.map((id) => [...id]);
  const kept = longest - 1;
  const long = spelt.filter(({ length }) => length > longest);
  const shared = long[0]?.findIndex((letter, i) => long.some((other) => other[i] !== letter)) ?? 0;
  const cuts: Array<(letters: string[]) => string[]> = [
    (letters) => [...letters.slice(0, kept), '…'],
    // The last whole words read better than a part of one more.
    (letters) => [
      '…',
      ...letters
        .slice(-longest)
        .join('')
        .replace(/^[^-_ /]*[-_ /]|^./u, ''),
    ],
    (letters) => ['…', ...letters.slice(-kept)],
    (letters) => [...letters.slice(0, kept >> 1), '…', ...letters.slice((kept >> 1) - kept)],
    (letters) => ['…', ...letters.slice(shared, shared + kept - 1), '…'],
  ];
  const labels = cuts.map((cut) =>
    spelt.map((letters) => (letters.length > longest ? cut(letters) : letters).join('')),
  );
  return labels.find((each) => new Set(each).size === ids.length) ?? [...ids];
}

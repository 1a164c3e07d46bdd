function editDistance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, column) => column);
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++) {
      next.push(Math.min(next[j]! + 1, row[j + 1]! + 1, row[j]! + (a[i] === b[j] ? 0 : 1)));
    }
    row = next;
  }
  return row[b.length]!;
}

/** ` Did you mean "x"?` for the candidate nearest to a misspelt word, or nothing if none is near. */
export function didYouMean(word: unknown, candidates: readonly unknown[]): string {
  if (typeof word !== 'string' || word.length > 64) return '';
  let nearest: string | undefined;
  let least = word.length < 4 ? 2 : 3;
  for (const candidate of candidates) {
    if (typeof candidate !== 'string' || Math.abs(candidate.length - word.length) >= least) continue;
    const distance = editDistance(word.toLowerCase(), candidate.toLowerCase());
    if (distance < least) [nearest, least] = [candidate, distance];
  }
  return nearest === undefined ? '' : ` Did you mean ${JSON.stringify(nearest)}?`;
}

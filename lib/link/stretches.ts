/** Unix milliseconds, with both ends included. */
export type Stretch = [from: number, to: number];

const MAX_STRETCHES = 100;
const JOINED_WITHIN = 10_000;

/** The stretches and one more, in order. Past the limit the two closest become one, so nothing is ever left out. */
export function withStretch(stretches: Stretch[], added: Stretch): Stretch[] {
  const joined: Stretch[] = [];
  for (const [from, to] of [...stretches, added].sort(([a], [b]) => a - b)) {
    const last = joined.at(-1);
    if (last && from <= last[1] + JOINED_WITHIN) last[1] = Math.max(last[1], to);
    else joined.push([from, to]);
  }
  if (joined.length > MAX_STRETCHES) {
    const gaps = joined.slice(1).map(([from], i) => from - joined[i][1]);
    const closest = gaps.indexOf(Math.min(...gaps));
    joined.splice(closest, 2, [joined[closest][0], joined[closest + 1][1]]);
  }
  return joined;
}

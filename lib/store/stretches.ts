/** Unix seconds from the first up to, but not including, the second. */
export type Stretch = [from: number, to: number];

// A list of stretches rises, and none of them overlap.

/** The index of the first stretch that ends after `second`. */
function firstPast(list: readonly Stretch[], second: number): number {
  let low = 0;
  for (let high = list.length; low < high;) {
    const middle = (low + high) >> 1;
    if (list[middle][1] <= second) low = middle + 1;
    else high = middle;
  }
  return low;
}

export function stretchAt(list: readonly Stretch[], second: number): Stretch | undefined {
  const found = list[firstPast(list, second)];
  return found && found[0] <= second ? found : undefined;
}

/** The parts that lie in a range. */
export function within(list: readonly Stretch[], from: number, to: number): Stretch[] {
  const parts: Stretch[] = [];
  for (let i = firstPast(list, from); from < to && i < list.length && list[i][0] < to; i++) {
    parts.push([Math.max(from, list[i][0]), Math.min(to, list[i][1])]);
  }
  return parts;
}

export function without(list: readonly Stretch[], cuts: readonly Stretch[]): Stretch[] {
  return [...cuts, [Infinity]].flatMap(([from], i) => within(list, cuts[i - 1]?.[1] ?? -Infinity, from));
}

/** Any stretches as a list, with those that touch made one. */
export function united(stretches: readonly Stretch[]): Stretch[] {
  const list: Stretch[] = [];
  for (const [from, to] of stretches.toSorted((a, b) => a[0] - b[0])) {
    const last = list.at(-1);
    if (last && from <= last[1]) last[1] = Math.max(last[1], to);
    else if (from < to) list.push([from, to]);
  }
  return list;
}

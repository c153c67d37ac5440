/** Energy is kept by the quarter hour, since every time zone's days and hours begin on one. */
export const QUARTER = 900;

/** What a counter has booked and may yet take back: µWh by quarter hour since 1970, in time order. Never changed in place. */
export type Books = readonly (readonly [quarter: number, amount: number])[];

/** A rise belongs to the second before the reading that shows it, so a reading at midnight closes the old day. */
export function quarterBefore(second: number): number {
  return Math.floor((second - 1) / QUARTER);
}

/** Each level is rounded, and not their difference, so that a sum does not depend on the steps that it is made of. */
export function microWattHours(fromKwh: number, toKwh: number): number {
  return Math.round(toKwh * 1e9) - Math.round(fromKwh * 1e9);
}

export function withAmount(books: Books, quarter: number, amount: number): Books {
  if (!amount) return books;
  const index = books.findLastIndex(([booked]) => booked <= quarter);
  return books[index]?.[0] === quarter
    ? books.with(index, [quarter, books[index][1] + amount])
    : books.toSpliced(index + 1, 0, [quarter, amount]);
}

/** How many entries before quarter `limit` all versions of the books begin with. */
export function agreedEntries([first, ...others]: Books[], limit: number): number {
  const disputed = first.findIndex(([quarter, amount], i) =>
    quarter >= limit || others.some((other) => other[i]?.[0] !== quarter || other[i][1] !== amount)
  );
  return disputed < 0 ? first.length : disputed;
}

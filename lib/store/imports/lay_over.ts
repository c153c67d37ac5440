// Decides, value by value, what an import puts into one metric and what makes way for it. Writes nothing.
import { bridges, holdsUntilNext } from "../../model/pace.ts";
import { QUARTER } from "../energy/books.ts";
import { emptySeries, lowerBound, put, type Series, slice } from "../series.ts";
import { type Stretch, stretchAt } from "../stretches.ts";

/** Collects the stretches in which every value is the import's. They reach to whole quarter hours where they can. */
export class Claims {
  #list: Stretch[] = [];
  #open = false;
  #floor = 0;

  /** From this second on, until one is spared. */
  take(second: number): void {
    if (!this.#open) this.#list.push([Math.max(this.#floor, second - second % QUARTER), second + 1]);
    this.#open = true;
  }

  /** A value that is not the import's stays at this second. */
  spare(second: number): void {
    const last = this.#list.at(-1);
    if (last && this.#open) last[1] = second;
    [this.#open, this.#floor] = [false, second + 1];
  }

  /** Those up to second `to`, before which no more will come. An open one goes on to the import's `end`. */
  cut(to: number, end: number): Stretch[] {
    const list = this.#list;
    if (this.#open) list.at(-1)![1] = Math.min(to, Math.ceil(end / QUARTER) * QUARTER);
    this.#open &&= end > to;
    this.#list = this.#open ? [[to, to]] : [];
    return list;
  }
}

/** One metric from second `from` up to `to`. Each series but `stored` also has the values just beyond. */
export interface Ground {
  from: number;
  to: number;
  file: Series;
  /** What the blocks have. */
  stored: Series;
  measured: Series;
  /** The quarter hours whose seconds are gone, and whether the file's values for each may go in. */
  dropped: Map<number, boolean>;
  /** Whether a second's value is still in the journal, where it cannot be replaced. */
  isUnsealed(second: number): boolean;
  /** Whether an earlier import's value at a second may stand for an equal one of the file. */
  mayStand(second: number): boolean;
}

export interface Rules {
  overwrite: boolean;
  /** The file's values take the place of those between them too. */
  clears: boolean;
  holds?: Stretch[];
}

export interface Laid {
  /** All that the blocks are to have. */
  series: Series;
  replaced: Series;
  /** The seconds whose value comes, changes or goes. */
  changed: number[];
  /** The seconds of the measured values that stay. */
  spared: number[];
  leftOut: number;
}

export function layOver(ground: Ground, { overwrite, clears, holds }: Rules, claims: Claims): Laid {
  const { from, to, file, stored, measured, dropped } = ground;
  const fresh = slice(file, from, to);
  const laid: Laid = { series: emptySeries(), replaced: emptySeries(), changed: [], spared: [], leftOut: 0 };
  const valueIn = ({ seconds, values }: Series, second: number) => {
    const index = lowerBound(seconds, second);
    return seconds[index] === second ? values[index] : undefined;
  };
  const agrees = (index: number) => valueIn(file, measured.seconds[index]) === measured.values[index];
  /** A file that has the measured values on both sides is a copy of the same recording, and knows what lay between. */
  const isBetweenMeasured = (second: number) => {
    const index = lowerBound(measured.seconds, second) - 1;
    return holdsUntilNext(measured.seconds, index) && !(agrees(index) && agrees(index + 1));
  };
  const isCleared = (second: number) =>
    clears && Boolean(holds ? stretchAt(holds, second) : bridges(file.seconds, lowerBound(file.seconds, second) - 1));

  const own = slice(measured, from, to);
  const gone = [...dropped.keys()];
  for (let f = 0, s = 0, m = 0, g = 0;;) {
    const second = Math.min(
      fresh.seconds[f] ?? Infinity,
      stored.seconds[s] ?? Infinity,
      own.seconds[m] ?? Infinity,
      gone[g] ?? Infinity,
    );
    if (second === Infinity) return laid;
    const value = fresh.seconds[f] === second ? fresh.values[f++] : undefined;
    const old = stored.seconds[s] === second ? stored.values[s++] : undefined;
    const read = own.seconds[m] === second ? own.values[m++] : undefined;
    let kept = old;
    const quarter = second - second % QUARTER;
    if (gone[g] === second) g++;

    if (dropped.has(quarter)) {
      // What goes in here is a copy of what was measured, or cannot be told from it afterwards.
      claims.spare(second);
      claims.spare(quarter + QUARTER - 1);
      laid.spared.push(second);
      if (value !== undefined && dropped.get(quarter)) kept = value;
      else if (value !== undefined) laid.leftOut++;
    } else if (
      read !== undefined && (!overwrite || ground.isUnsealed(second) || (value === undefined && !isCleared(second)))
    ) {
      claims.spare(second);
      laid.spared.push(second);
      if (value !== undefined && value !== read) laid.leftOut++;
    } else if (value !== undefined && !overwrite && isBetweenMeasured(second)) {
      laid.leftOut++;
      if (old !== undefined) claims.spare(second);
    } else if (
      value === undefined ? !isCleared(second) : value === old && read === undefined && ground.mayStand(second)
    ) {
      claims.spare(second);
    } else {
      claims.take(second);
      if (old !== undefined) put(laid.replaced, second, old);
      // An equal value may hold for longer than before.
      if (value === old) laid.changed.push(second);
      kept = value;
    }
    if (kept !== undefined) put(laid.series, second, kept);
    if (kept !== old) laid.changed.push(second);
  }
}

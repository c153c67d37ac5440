// Writes and seals without pause, and prints the number of each batch once it is acknowledged.
import { SqliteStore } from "../../lib/store/sqlite/sqlite_store.ts";
import { systemClock } from "../../lib/util/clock.ts";

import { HOUR } from "../../lib/util/duration.ts";

const START = Date.parse("2026-01-01");

/** Batches land all over three days, out of order, and no two share a second. */
export function batchNumber(n) {
  const first = (n * 7919) % 12_960 * 20;
  return Array.from(
    { length: 20 },
    (_, i) => ({
      device: `d${i % 2}`,
      time: START + (first + i) * 1000,
      values: { power: n + i / 100, state: `s${n}` },
    }),
  );
}

if (import.meta.main) {
  const clock = { ...systemClock, now: () => START + hours * HOUR, monotonic: () => hours * HOUR };
  let hours = 0;
  const store = new SqliteStore(Deno.args[0], clock);
  for (let n = Number(Deno.args[1]);; n++) {
    // An hour passes every few batches, so sealing runs a step at a time between writes.
    if (n % 12 === 0) hours++;
    await store.write(batchNumber(n));
    console.log(n);
    await store.upkeep();
  }
}

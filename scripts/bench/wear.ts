import { DatabaseSync } from "node:sqlite";
import { Spool } from "../../lib/link/spool/spool.ts";
import type { Reading } from "../../lib/model/reading.ts";
import { BATCH_INTERVAL } from "../../lib/store/recorder.ts";
import { SqliteStore } from "../../lib/store/sqlite/sqlite_store.ts";
import { systemClock } from "../../lib/util/clock.ts";
import { HOUR } from "../../lib/util/duration.ts";
import { ROOT } from "../files.ts";
import { cabinSeconds } from "./cabin_data.ts";
import type { Result } from "./measure.ts";

const START = Date.UTC(2026, 0, 1, 8);
const HOURS = 6;

/** What the kernel has counted this process as sending to the disk, in whole pages. */
function bytesWritten(): number {
  return Number(/^write_bytes: (\d+)/m.exec(Deno.readTextFileSync("/proc/self/io"))![1]);
}

/** MB an hour that `write` costs when it gets 50 values a second in the recorder's batches, with no waiting between. */
async function megabytesPerHour(write: (batch: Reading[], elapsed: number) => unknown): Promise<number> {
  const data = cabinSeconds(START / 1000, 50);
  const before = bytesWritten();
  for (let elapsed = BATCH_INTERVAL, second = 0; elapsed <= HOURS * HOUR + 30_000; elapsed += BATCH_INTERVAL) {
    const batch: Reading[] = [];
    for (; second * 1000 < elapsed; second++) batch.push(...data.next().value);
    await write(batch, elapsed);
  }
  if (bytesWritten() === before) throw new Error("This file system does not count bytes written.");
  return (bytesWritten() - before) / 1e6 / HOURS;
}

export async function* wear(): AsyncGenerator<Result> {
  // Not the temporary folder, which is often in memory.
  const folder = Deno.makeTempDirSync({ dir: `${ROOT}/.build` });
  try {
    let now = 0;
    const store = new SqliteStore(`${folder}/history.db`, {
      ...systemClock,
      now: () => START + now,
      monotonic: () => now,
    });
    const value = await megabytesPerHour(async (batch, elapsed) => {
      now = elapsed;
      await store.write(batch, true);
      while (await store.upkeep());
    });
    await store.close();

    const spool = await Spool.open(`${folder}/spool`, 500e6, systemClock, "bench");
    const spooled = await megabytesPerHour(async (batch) => {
      await spool.append(batch, true);
      await (await spool.next())?.done();
    });

    using plain = new DatabaseSync(`${folder}/plain.db`);
    plain.exec(
      "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; CREATE TABLE rows (time, metric, value, PRIMARY KEY (time, metric)) WITHOUT ROWID",
    );
    const insert = plain.prepare("INSERT INTO rows VALUES (?, ?, ?)");
    const baseline = await megabytesPerHour((batch) => {
      plain.exec("BEGIN");
      for (const { device, time, values } of batch) {
        for (const name in values) insert.run(time, `${device}.${name}`, values[name]);
      }
      plain.exec("COMMIT");
    });
    yield {
      what: "Written at 50 values a second",
      value,
      unit: "MB/h",
      against: { name: "a SQLite row per value", value: baseline },
      target: { limit: 7 },
    };
    yield { what: "Written by the spool, with the link up", value: spooled, unit: "MB/h" };
  } finally {
    Deno.removeSync(folder, { recursive: true });
  }
}

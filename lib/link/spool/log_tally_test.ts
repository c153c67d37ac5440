import assert from "node:assert/strict";
import * as fc from "fast-check";
import { FakeClock } from "../../../tests/support/fake_clock.ts";
import { check, tempFolder } from "../../../tests/support/helpers.ts";
import { countValues } from "../../model/reading.ts";
import { listFolder } from "../../util/files.ts";
import { cutNotices } from "../link_health.ts";
import { Spool } from "./spool.ts";

const clock = new FakeClock();
const open = (folder) => Spool.open(folder, 1e9, clock, "boot");
const lostBy = (spool) => Object.values(spool.state.losses).reduce((sum, { values }) => sum + values, 0);
const logIn = (folder) => `${folder}/${listFolder(folder).find((name) => name.endsWith(".log"))}`;

/** A value a second, each beside a null and after one that it replaces. */
const batch = (first, length) =>
  Array.from({ length }, (_, i) => first + i).flatMap((n) => [
    { device: "a", time: 1000 * n, values: { n: -1, unknown: null } },
    { device: "a", time: 1000 * n + 500, values: { n } },
  ]);

async function drain(spool, arrived) {
  for (let delivery; (delivery = await spool.next()); await delivery.done()) {
    for (const { time } of delivery.readings) arrived.add(Math.floor(time / 1000));
  }
}

Deno.test("however much of a log's end is gone, each value either arrives or is counted as lost, once", async () => {
  const step = fc.record({ length: fc.integer({ min: 1, max: 200 }), own: fc.boolean(), deliver: fc.boolean() });
  const cut = fc.oneof(fc.nat(12), fc.nat(400), fc.constantFrom("the last record", "the file"));
  await check(
    fc.asyncProperty(fc.array(step, { minLength: 1, maxLength: 4 }), cut, async (steps, cut) => {
      using folder = tempFolder();
      const killed = await open(folder.path);
      const arrived = new Set();
      const sizes = [0];
      let count = 0;
      for (const { length, own, deliver } of steps) {
        await killed.append(batch(count, length), own);
        count += length;
        sizes.push(Deno.statSync(logIn(folder.path)).size);
        if (deliver) await drain(killed, arrived);
      }
      if (cut === "the file") Deno.removeSync(logIn(folder.path));
      else {Deno.truncateSync(
          logIn(folder.path),
          typeof cut === "string" ? sizes.at(-2) : Math.max(0, sizes.at(-1) - cut),
        );}
      await open(folder.path);
      const spool = await open(folder.path);
      await drain(spool, arrived);
      assert.equal(lostBy(spool), count - arrived.size);
      assert.equal(cutNotices(spool, clock.now(), "UTC").length, Number(arrived.size < count));
    }),
    40,
  );
});

Deno.test("a log that is cut short and has no tally tells a loss of unknown size", async () => {
  using folder = tempFolder();
  await (await open(folder.path)).append(batch(0, 200), false);
  Deno.truncateSync(logIn(folder.path), Deno.statSync(logIn(folder.path)).size - 7);
  Deno.truncateSync(`${folder.path}/tally`);
  assert.match(cutNotices(await open(folder.path), clock.now(), "UTC")[0].message, /^Some values were lost/);
});

Deno.test("damage within a log is counted too", async () => {
  using folder = tempFolder();
  const killed = await open(folder.path);
  await killed.append(batch(0, 30), true);
  await killed.append(batch(30, 200), true);
  const bytes = Deno.readFileSync(logIn(folder.path));
  Deno.writeFileSync(logIn(folder.path), bytes.fill(0, -7));
  const spool = await open(folder.path);
  assert.deepEqual([lostBy(spool), countValues((await spool.next()).readings)], [200, 30]);
});

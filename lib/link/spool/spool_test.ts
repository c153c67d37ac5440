import assert from "node:assert/strict";
import * as fc from "fast-check";
import { FakeClock } from "../../../tests/support/fake_clock.ts";
import { check, tempFolder } from "../../../tests/support/helpers.ts";
import { DAY, HOUR } from "../../util/duration.ts";
import { listFolder } from "../../util/files.ts";
import { spoolNotices } from "../link_health.ts";
import { Spool } from "./spool.ts";

function rig(limit = 1e9) {
  const temp = tempFolder();
  const self = {
    clock: new FakeClock("2026-03-02T08:00Z"),
    folder: `${temp.path}/spool`,
    count: 0,
    /** Opens the spool again without closing it, as after a power cut. */
    open: async (boot = "boot 1") => self.spool = await Spool.open(self.folder, limit, self.clock, boot),
    /** Spools the next `seconds` numbers, one a second. */
    async record(seconds, own = true) {
      const readings = Array.from(
        { length: seconds },
        (_, i) => ({
          device: "a",
          time: self.clock.now() + 1000 * i,
          values: { n: self.count++, noise: (self.count * 7919) % 1000 },
        }),
      );
      await self.clock.advance(1000 * seconds);
      return await self.spool.append(readings, own);
    },
    async deliver() {
      const delivery = await self.spool.next();
      await delivery?.done();
      return delivery?.readings;
    },
    async drain() {
      const all = [];
      for (let readings; (readings = await self.deliver());) for (const reading of readings) all.push(reading);
      return all;
    },
    step(to) {
      const step = Date.parse(to) - self.clock.now();
      self.clock.set(to);
      self.spool.correctClock({ step });
    },
    notices: () => spoolNotices(self.spool, self.clock.now(), "UTC").map(({ message }) => message).join(),
    async [Symbol.asyncDispose]() {
      await self.spool.close();
      temp[Symbol.dispose]();
    },
  };
  return self.open().then(() => self);
}

const numbers = (readings) => readings.map(({ values }) => values.n);
const upTo = (end, start = 0) => Array.from({ length: end - start }, (_, i) => start + i);
const minutes = (readings) => readings.map(({ time }) => new Date(time).toISOString().slice(8, 16));

Deno.test("through any order of recording, delivering, restarts and power cuts, every reading arrives, in order", async () => {
  const action = fc.oneof(
    fc.constantFrom(1, 5, 5, 6000),
    fc.constantFrom("deliver", "lose the reply", "restart", "power cut"),
  );
  await check(
    fc.asyncProperty(fc.array(action, { maxLength: 25, size: "max" }), async (actions) => {
      await using site = await rig();
      const arrived = new Set();
      for (const action of actions) {
        if (typeof action === "number") assert.equal(await site.record(action), true);
        else if (action === "deliver") { for (const n of numbers(await site.deliver() ?? [])) arrived.add(n); }
        else if (action === "lose the reply") await site.spool.next();
        else await (action === "restart" ? site.spool.close() : Promise.resolve()).then(() => site.open());
      }
      for (const n of numbers(await site.drain())) arrived.add(n);
      assert.deepEqual([...arrived], upTo(site.count));
      await site.spool.close();
      assert.deepEqual(listFolder(site.folder), ["state.json"]);
    }),
    25,
  );
});

Deno.test("a log cut short anywhere by a power cut gives every record that was whole", async () => {
  await using site = await rig();
  await site.record(5);
  const path = `${site.folder}/${listFolder(site.folder)[0]}`;
  const first = Deno.statSync(path).size;
  await site.record(5);
  const whole = Deno.readFileSync(path);
  for (let length = first; length < whole.length; length += 3) {
    Deno.writeFileSync(path, whole.subarray(0, length));
    await site.open();
    assert.deepEqual([numbers(await site.drain()), site.notices()], [upTo(5), ""]);
  }
});

Deno.test("a damaged file and a refused delivery are counted, and hold up nothing", async () => {
  await using site = await rig();
  for (let i = 0; i < 3; i++) await site.record(100).then(() => site.spool.close());
  const path = `${site.folder}/${listFolder(site.folder)[0]}`;
  Deno.writeFileSync(path, Deno.readFileSync(path).fill(0, 40, 50));
  await (await site.spool.next()).done({ values: 0, reason: "no" });
  assert.deepEqual(numbers(await site.drain()), upTo(300, 200));
  await site.open();
  assert.match(site.notices(), /200 values were given up.*was damaged.*The display refused 200 values.*: no/);
  assert.equal(listFolder(`${site.folder}/unsent`).length, 2);
});

Deno.test("a file that cannot be read for a while is left alone, and sent after the next start", async () => {
  await using site = await rig();
  for (let i = 0; i < 2; i++) await site.record(100).then(() => site.spool.close());
  const path = `${site.folder}/${listFolder(site.folder)[0]}`;
  Deno.renameSync(path, `${path}.away`);
  Deno.mkdirSync(path);
  assert.deepEqual(numbers(await site.drain()), upTo(200, 100));
  Deno.removeSync(path);
  Deno.renameSync(`${path}.away`, path);
  await site.open();
  assert.deepEqual(numbers(await site.drain()), upTo(100));
});

Deno.test("the spool warns before its limit, then gives up the oldest and says how much", async () => {
  await using site = await rig(100_000);
  while (!site.notices()) await site.record(3000);
  assert.match(site.notices(), /^The spool is over three quarters full[^,]*, the oldest readings are given up.$/);
  for (let i = 0; i < 40; i++) await site.record(3000);
  assert.ok(site.spool.backlog.bytes <= 100_000);
  const lost = Number(/(\d+) of the oldest values were given up.*reached its limit/.exec(site.notices())[1]);
  assert.deepEqual(numbers(await site.drain()), upTo(site.count, lost / 2));
});

Deno.test("while the disk refuses, readings still reach the display, and the rest are saved when it returns", async () => {
  await using site = await rig();
  Deno.removeSync(site.folder, { recursive: true });
  Deno.writeTextFileSync(site.folder, "a file in the folder's place");
  assert.equal(await site.record(5), false);
  assert.match(site.notices(), /The spool cannot be written since 2026-03-02 08:00/);
  assert.deepEqual(numbers(await site.drain()), upTo(5));
  await site.record(5);
  Deno.removeSync(site.folder);
  assert.equal(await site.record(5), true);
  await site.open();
  assert.deepEqual([numbers(await site.drain()), site.notices()], [upTo(15, 5), ""]);
});

Deno.test("readings from before the clock was set get their true time, across restarts and a reboot; posted ones keep theirs", async () => {
  await using site = await rig();
  await site.record(1);
  await site.record(1, false);
  await site.clock.advance(10 * DAY - 2000);
  await site.open();
  site.step("2026-03-15T14:00Z");
  await site.record(1);
  await site.open("boot 2");
  assert.deepEqual(minutes(await site.drain()), ["05T14:00", "02T08:00", "15T14:00"]);
});

Deno.test("a clock that is never set is corrected by the display's, and one a little off is left alone", async () => {
  for (const [behind, expected] of [[3 * DAY, "05T08:00"], [-HOUR, "02T07:00"], [-20_000, "02T08:00"]]) {
    await using site = await rig();
    await site.record(1);
    site.spool.correctClock({ behind });
    await site.record(1);
    assert.deepEqual(minutes(await site.drain()), [expected, expected]);
  }
});

Deno.test("five minutes of 2120 move nothing, and a later step does not move what a display has checked", async () => {
  await using site = await rig();
  await site.record(1);
  site.step("2120-01-01T00:00Z");
  await site.record(1);
  assert.deepEqual(minutes(await site.drain()), ["02T08:00", "02T08:00"]);
  site.step("2026-03-02T08:00:02Z");
  site.spool.correctClock({ behind: 0 });
  await site.record(1);
  site.step("2026-03-02T11:00Z");
  await site.record(1);
  assert.deepEqual(minutes(await site.drain()), ["02T08:00", "02T11:00"]);
});

// In Helsinki 03:00 becomes 04:00 on 29 March 2026, and 04:00 becomes 03:00 on 25 October, both at 01:00 UTC.
import assert from "node:assert/strict";
import { BackupSchedule } from "../lib/backup/schedule.ts";
import { DAY, MINUTE } from "../lib/util/duration.ts";
import { listFolder } from "../lib/util/files.ts";
import { scheduleTime } from "../lib/util/time_of_day.ts";
import { ControlRig } from "./support/control_rig.ts";
import { FakeClock } from "./support/fake_clock.ts";
import { tempFolder } from "./support/helpers.ts";
import { readingsOf, TempHistory } from "./support/history.ts";

const timezone = "Europe/Helsinki";

/** When a daily schedule is due on the day before, on the day itself, and on the day after. */
const CASES = [
  ["03:30", "is skipped", ["03-28T01:30", "03-29T01:00", "03-30T00:30"]],
  ["03:00", "is skipped with the whole hour after it", ["03-28T01:00", "03-29T01:00", "03-30T00:00"]],
  ["05:00", "follows the skipped hour", ["03-28T03:00", "03-29T02:00", "03-30T02:00"]],
  ["03:30", "comes twice", ["10-24T00:30", "10-25T00:30", "10-26T01:30"]],
  ["04:00", "follows the repeated hour", ["10-24T01:00", "10-25T02:00", "10-26T02:00"]],
];

const written = (time) => new Date(time).toISOString().slice(5, 16);

/** Every half hour of three days, from the UTC midnight before a time. */
function halfHoursFrom(time) {
  const start = Date.parse(`2026-${time.slice(0, 5)}T00:00Z`);
  return Array.from({ length: 3 * 48 }, (_, i) => new Date(start + 30 * MINUTE * i).toISOString());
}

Deno.test("a schedule's time jumps with the clock in spring, and stands still in the hour that autumn repeats", () => {
  const at = (time) => {
    const { date, minute } = scheduleTime(Date.parse(`2026-${time}Z`), timezone);
    return `${date.day} ${Math.floor(minute / 60)}:${minute % 60}`;
  };
  assert.deepEqual(["03-28T22:00", "03-29T00:59", "03-29T01:00"].map(at), ["29 0:0", "29 2:59", "29 4:0"]);
  assert.deepEqual(
    ["10-25T00:30", "10-25T00:59", "10-25T01:00", "10-25T01:30", "10-25T02:00"].map(at),
    ["25 3:30", "25 3:59", "25 3:59", "25 3:59", "25 4:0"],
  );
});

for (const [at, what, due] of CASES) {
  const times = halfHoursFrom(due[0]);

  Deno.test(`an exercise at ${at} runs once a day when that time ${what}`, async () => {
    const start = new Date(Date.parse(times[0]) - DAY / 2).toISOString();
    const control = { type: "generator", min_rest: 0, exercise: { every: "1d", at, for: "3s" } };
    using rig = await new ControlRig(control, { timezone, start }).armed({});
    for (const time of times) rig.clock.set(time), await rig.run(6);
    const { runs } = await rig.duties.obey({ type: "logs" });
    assert.deepEqual(runs.c.map(({ start }) => written(start)).reverse(), due);
  });

  Deno.test(`a backup at ${at} is made once a day when that time ${what}`, async () => {
    using history = new TempHistory();
    using stick = tempFolder();
    history.write(readingsOf("a.x", [[1e9, 1]]));
    const [clock, made] = [new FakeClock(times[0]), []];
    const sources = { dataFolder: history.folder.path, configFile: "absent.yaml", dotEnvFile: "absent.env" };
    const [hour, minute] = at.split(":").map(Number);
    const config = { folder: stick.path, at: 60 * hour + minute, daily: 9, weekly: 0 };
    const schedule = new BackupSchedule(sources, config, timezone, clock, () => made.push(written(clock.now())));
    schedule[Symbol.dispose](); // The test asks in place of the timer, so that it can wait for each run.
    for (const time of times) clock.set(time), await schedule.runIfDue();
    // The first one catches up on the day before.
    assert.deepEqual(made.slice(1), due);
    assert.deepEqual(listFolder(stick.path).slice(1), due.map((time) => `skerry-daily-2026-${time.slice(0, 5)}`));
  });
}

Deno.test("quiet hours that have ended do not come back with the repeated hour", async () => {
  const control = { type: "generator", start: "house.soc < 30", stop: "house.soc > 80", quiet: "22:00-03:30" };
  using rig = await new ControlRig(control, { timezone, start: "2026-10-25T00:29:00Z" }).armed({ soc: 25 });
  await rig.expect(30, {}, 0, "stopped", /quiet hours/);
  await rig.expect(40, {}, 1, "running");
  rig.clock.set("2026-10-25T00:59:50Z");
  await rig.expect(60, {}, 1, "running");
});

import assert from "node:assert/strict";
import { FakeClock } from "../../tests/support/fake_clock.ts";
import { tempFolder, until } from "../../tests/support/helpers.ts";
import { readingsOf, TempHistory } from "../../tests/support/history.ts";
import { DAY, HOUR } from "../util/duration.ts";
import { listFolder } from "../util/files.ts";
import { expiredBackups, scheduledName } from "./names.ts";
import { verifyBackup } from "./restore_backup.ts";
import { BackupSchedule } from "./schedule.ts";

Deno.test("daily and weekly backups are kept, and nothing else in the folder is touched", () => {
  let names = ["photos", "skerry-backup-20200101T000000Z", scheduledName("2120-01-01")];
  for (let day = 0; day < 60; day++) {
    const today = new Date(Date.parse("2026-01-01") + day * DAY).toISOString().slice(0, 10);
    names.push(scheduledName(today));
    const expired = expiredBackups(names, today, 3, 4);
    names = names.filter((name) => !expired.includes(name));
  }
  assert.deepEqual(
    names.slice(3),
    ["02-08", "02-15", "02-22", "02-27", "02-28", "03-01"].map((date) => scheduledName(`2026-${date}`)),
  );
  assert.equal(names.length, 9);
});

Deno.test("the schedule makes a backup a day, and says so when its folder is not mounted", async () => {
  using file = new TempHistory();
  using stick = tempFolder();
  file.write(readingsOf("a.x", [[1e9, 1]]));
  const clock = new FakeClock("2026-03-02T00:30Z");
  const folder = `${stick.path}/skerry`;
  const sources = { dataFolder: file.folder.path, configFile: "absent.yaml", dotEnvFile: "absent.env" };
  const schedule = new BackupSchedule(
    sources,
    { folder, at: 180, daily: 2, weekly: 0 },
    "Europe/Helsinki",
    clock,
    () => {},
  );
  schedule[Symbol.dispose](); // The test asks in place of the timer, so that it can wait for each run.
  await until("it is told before the first run", () => schedule.notices().length);
  await schedule.runIfDue();
  assert.match(schedule.notices()[0].message, /backup folder is not there/);
  Deno.mkdirSync(folder);
  for (let hours = 0; hours < 72; hours++) {
    await clock.advance(HOUR);
    await schedule.runIfDue();
  }
  assert.deepEqual([listFolder(folder), schedule.notices()], [
    ["skerry-daily-2026-03-03", "skerry-daily-2026-03-04"],
    [],
  ]);
  assert.equal(verifyBackup(`${folder}/skerry-daily-2026-03-04`).time, Date.parse("2026-03-04T01:30Z"));
});

import assert from "node:assert/strict";
import * as fc from "fast-check";
import { at, bookedByDay, climb, spaced, START } from "../../../tests/support/counters.ts";
import { check } from "../../../tests/support/helpers.ts";
import { readingsOf, TempHistory, totalsIn } from "../../../tests/support/history.ts";
import { CounterAccount } from "./counter_account.ts";

const lifetime = (pairs, days) => bookedByDay({ "d.energy": pairs }, days);
const daily = (pairs, days, timezone) =>
  bookedByDay({ "d.energy_today": pairs }, days, (file) => file.setTimezone(timezone));
const shifted = (pairs, from, length, by) =>
  pairs.map(([time, kwh], i) => [time, i >= from && i < from + length ? Number((kwh + by).toFixed(6)) : kwh]);
const HOUR_OF_SUN = climb(at(0, "11:30"), at(0, "12:30"), 500, 500.6);

function total(pairs, daily = false) {
  const account = new CounterAccount({ type: "counter", kwh: 1, daily });
  for (const [time, value] of pairs) account.take(time, value);
  return Math.round(account.books.reduce((sum, [, amount]) => sum + amount, 0) / 1e3) / 1e6;
}

Deno.test("500.00 to 500.60 kWh by the minute is 0.6, with a spike or a dip that spans the hour", async () => {
  for (const [length, by] of [[1, 30], [3, 30], [5, -20], [3, 3], [20, 0.5]]) {
    assert.deepEqual(await lifetime(shifted(HOUR_OF_SUN, 29, length, by)), [0.6], `${length} by ${by}`);
  }
});

Deno.test("a spike or a dip of any size and length adds nothing, whether it climbs, sticks or scatters", async () => {
  const glitch = fc.record({
    size: fc.constantFrom(0.004, 0.01, 0.02, 0.03, 0.07, 0.2, 1, 4, 9, 30, 49, 60, 400, 1e4, 4e7),
    sign: fc.constantFrom(1, -1),
    length: fc.integer({ min: 1, max: 12 }),
    shape: fc.constantFrom("climbs", "sticks", "scatters"),
    step: fc.constantFrom(1, 10, 60, 900),
    isDaily: fc.boolean(),
  });
  await check(
    fc.property(glitch, fc.integer({ min: 3, max: 30 }), ({ size, sign, length, shape, step, isDaily }, from) => {
      const first = isDaily ? 2 : 500;
      const truth = spaced(at(0, "03:00"), step, Array.from({ length: 61 }, (_, i) => first + i / 100));
      const pairs = truth.map(([time, kwh], i) => {
        if (i < from || i >= from + length) return [time, kwh];
        const offset = sign * size * (shape === "scatters" ? 1 + i * 7 % 5 / 2 : 1);
        return [time, Math.max(0, Number(((shape === "sticks" ? truth[from][1] : kwh) + offset).toFixed(6)))];
      });
      // Noise of about a step's size cannot be told from steps.
      const error = total(pairs, isDaily) - (isDaily ? 2.6 : 0.6);
      assert.ok(Math.abs(error) <= (shape === "scatters" && size < 0.1 ? 3 * size : 0) + (1e-9), `off by ${error}`);
    }),
    1500,
  );
});

Deno.test("a spike is taken back from the day before, once the counter has come down after midnight", async () => {
  const night = climb(at(0, "23:30"), at(1, "00:30"), 500, 500.6);
  assert.deepEqual(await lifetime(shifted(night, 28, 6, 3).slice(0, 32), 2), [3.3, 0.01]);
  assert.deepEqual(await lifetime(shifted(night, 28, 6, 3), 2), [0.27, 0.33]);
});

Deno.test("a true rise after an outage counts, also with a glitch on either side of it", async () => {
  const pairs = [...HOUR_OF_SUN, ...climb(at(2, "09:00"), at(2, "10:00"), 530, 530.6)];
  assert.deepEqual(await lifetime(pairs, 3), [0.6, 0, 30]);
  for (const [from, by] of [[61, 30], [62, 3], [65, -20], [61, -20], [61, -200]]) {
    assert.deepEqual(await lifetime(shifted(pairs, from, 5, by), 3), [0.6, 0, 30], `${from} by ${by}`);
  }
  for (const by of [3, -20]) assert.equal(total(shifted(pairs, 56, 5, by)), 30.6);
});

Deno.test("a dip after midnight leaves the rise of an outage on the day before", async () => {
  const pairs = [[at(0, "06:00"), 500], ...climb(at(0, "23:00"), at(1, "01:00"), 530, 531.2)];
  for (const by of [-0.1, -3, -20]) {
    assert.deepEqual(await lifetime(shifted(pairs, 90, 5, by), 2), [30.6, 0.6], `${by}`);
  }
});

Deno.test("a replaced meter counts from its first reading, whether it starts lower, higher or at zero", async () => {
  for (const first of [0, 0.3, 480, 500.2, 530, 9000]) {
    const pairs = [...HOUR_OF_SUN, ...climb(at(0, "12:31"), at(0, "14:31"), first, first + 1.2)];
    assert.deepEqual(await lifetime(pairs), [1.8], `${first}`);
  }
});

Deno.test("a plug that starts from zero at each restart counts on past its old level", async () => {
  const pairs = [...climb(at(0, "08:00"), at(0, "08:30"), 0, 0.3), ...climb(at(0, "08:31"), at(0, "10:31"), 0, 1.2)];
  assert.deepEqual(await lifetime(pairs), [1.5]);
  assert.deepEqual(await lifetime(spaced(START, 60, [0, 0.1, 0.2, 0.3, 0, 0.1, 0.2, 0.3, 0.4])), [0.7]);
  const afterOutage = [...pairs.slice(0, 40), [at(0, "11:00"), 1.4], [at(0, "11:01"), 1.41]];
  assert.deepEqual(await lifetime(afterOutage), [1.71]);
});

Deno.test("a counter that freezes and catches up loses nothing, and a wild first reading adds nothing", async () => {
  const frozen = [
    ...climb(at(0, "06:00"), at(0, "12:00"), 500, 500),
    ...climb(at(0, "12:01"), at(0, "12:11"), 520, 520.1),
  ];
  assert.deepEqual(await lifetime(frozen), [20.1]);
  for (const by of [30, -20]) assert.deepEqual(await lifetime(shifted(HOUR_OF_SUN, 0, 1, by)), [0.59]);
});

/** A day of a charger that makes `kwh` between 08:00 and 16:00, read every ten minutes and reset at `reset`. */
function sunnyDay(day, kwh, reset = "00:00") {
  return climb(at(day, "00:00"), at(day, "23:50"), 0, 0, 600).map(([time]) => {
    const made = kwh * Math.min(1, Math.max(0, (time - at(day, "08:00")) / 28_800));
    return [time, reset > "16:00" && time >= at(day, reset) ? 0 : Number(made.toFixed(6))];
  });
}
const without = (pairs, from, to) => pairs.filter(([time]) => time <= from || time >= to);

Deno.test("a daily counter's outage across its reset loses nothing, whether it comes back lower or higher", async () => {
  for (const second of [1, 3.9, 4.1, 9]) {
    for (const back of ["07:00", "12:00", "18:00"]) {
      const pairs = without([...sunnyDay(0, 4), ...sunnyDay(1, second)], at(0, "20:00"), at(1, back));
      assert.deepEqual(await daily(pairs, 2), [4, second], `${second} at ${back}`);
    }
  }
  assert.deepEqual(await daily([[at(0, "20:00"), 4], [at(1, "10:00"), 1]], 2), [4, 1]);
  assert.deepEqual(await daily([4, 4, 5, 2].map((kwh, day) => [at(day, "23:00"), kwh]), 4), [4, 4, 5, 2]);
});

Deno.test("a daily counter's outage within its day is no reset, in the site's zone", async () => {
  assert.deepEqual(await daily(without(sunnyDay(0, 4), at(0, "08:30"), at(0, "23:00"))), [4]);
  const overUtcMidnight = [[at(0, "21:00"), 1], [at(1, "07:00"), 4]];
  assert.deepEqual(await daily(overUtcMidnight, 2, "Pacific/Auckland"), [1, 3]);
  assert.deepEqual(await daily(overUtcMidnight, 2, "UTC"), [1, 4]);
});

Deno.test("a daily counter's own time of reset is learnt, and settles an outage before it too", async () => {
  const days = [0, 1, 2].flatMap((day) => sunnyDay(day, 4 + day, "19:00"));
  assert.deepEqual(await daily(without(days, at(1, "17:00"), at(2, "16:00")), 3), [4, 5, 6]);
  // This one resets at noon, so midnight was the wrong guess.
  const wind = [[at(0, "20:00"), 2], ...climb(at(1, "08:00"), at(1, "11:50"), 3, 3.23, 600)];
  assert.deepEqual(await daily(wind, 2), [2, 3.23]);
  assert.deepEqual(await daily([...wind, ...climb(at(1, "12:00"), at(1, "13:00"), 0, 0.06, 600)], 2), [2, 1.29]);
});

Deno.test("a daily counter may flap at its reset, read zero for hours, or spike at night or at its first reading", async () => {
  const minutes = (from, values) => daily(spaced(from, 60, values), 2);
  assert.deepEqual(await minutes(at(0, "23:57"), [4, 4, 0, 4, 0, 4, 0, 0.01, 0.02]), [4, 0.02]);
  assert.deepEqual(await minutes(at(0, "02:00"), [0, 0, 3, 3, 0, 0, 0.01]), [0.01, 0]);
  assert.deepEqual(await minutes(at(0, "12:00"), [34.1, 4.11, 4.12]), [4.12, 0]);
  assert.deepEqual(await minutes(at(0, "12:00"), [4, 4.01, ...Array(180).fill(0), 4.5, 4.51]), [4.51, 0]);
  assert.deepEqual(await minutes(at(0, "12:00"), [4, 4.01, 0, 0.01, 0.02, 0.03]), [4.04, 0]);
  assert.deepEqual(await daily([[at(0, "06:00"), 0], [at(0, "23:30"), 4], [at(1, "00:00"), 0]], 2), [4, 0]);
});

/** Readings by the minute from day 0, where `kwhAt` gives one. */
const byMinute = (count, kwhAt) =>
  Array.from({ length: count }, (_, i) => [at(0, "00:00") + 60 * i + 1, kwhAt(i)])
    .filter(([, kwh]) => kwh !== undefined).map(([time, kwh]) => [time, Number(kwh.toFixed(3))]);

Deno.test("a restart is not learnt as a daily counter's time of reset", async () => {
  const first = byMinute(2880, (i) => 0.005 * (i >= 600 && i < 1440 ? i - 600 : i % 1440));
  assert.deepEqual(await daily(without(first, at(1, "08:21"), at(1, "11:40")), 2), [7.19, 7.195]);
  for (const reset of [0, 300, 1140]) {
    for (
      const restart of [200, 600, 900, 1260].flatMap((minute) => [0, 1, 2].map((day) => reset + minute + 1440 * day))
    ) {
      const since = (i) => Math.max(reset + 1440 * Math.floor((i - reset) / 1440), i >= restart ? restart : 0);
      const whole = byMinute(restart + 3000, (i) => i % 10 ? undefined : 0.005 * (i - since(i)));
      const broken = without(whole, START + 60 * (restart + 1370), START + 60 * (restart + 1540));
      assert.equal(total(broken, true), total(whole, true), `reset at ${reset}, restart at ${restart}`);
    }
  }
});

Deno.test("a restart is not learnt as the time of reset of a device that sleeps through its true one", () => {
  const pairs = byMinute(
    2880,
    (i) => i % 1440 < 400 || i % 1440 > 1000 ? undefined : 0.005 * (i % 1440 - (i >= 600 && i < 1440 ? 600 : 400)),
  );
  assert.equal(total(without(pairs, at(1, "08:21"), at(1, "11:40")), true), 5.995);
});

Deno.test("a spike in the last reading before a reset or a night's sleep adds nothing", async () => {
  const awake = byMinute(1500, (i) => 0.005 * (i % 1440));
  const resting = byMinute(1500, (i) => 0.005 * Math.min(600, i % 1440));
  const sleeping = byMinute(1900, (i) => i % 1440 < 400 || i % 1440 > 1000 ? undefined : 0.005 * (i % 1440 - 400));
  assert.deepEqual(await daily(shifted(awake, 1439, 1, 3), 2), [7.19, 0.295]);
  assert.deepEqual(await daily(shifted(sleeping, 600, 1, 3), 2), [2.995, 0.295]);
  for (const by of [0.3, 1, 4.9, 30]) {
    assert.equal(total(shifted(awake, 1439, 1, by), true), 7.485, `${by}`);
    assert.equal(total(shifted(resting, 1439, 1, by), true), 3.295, `${by}`);
    assert.equal(total(shifted(sleeping, 600, 1, by), true), 3.29, `${by}`);
  }
  assert.equal(total(spaced(START, 60, [500, 500.01, 500.02, 503, 0, 0.01, 0.02])), 0.04);
});

Deno.test("an outage's rise, a coarse step and a load that starts all count in the last reading before a reset", async () => {
  const ending = (values) => daily(spaced(at(0, "23:55:01"), 60, values), 2);
  assert.deepEqual(await ending([2, 3, 3, 3, 4, 0, 0]), [4, 0]);
  assert.deepEqual(await ending([2, 2.001, 2.002, 2.003, 2.2, 0, 0]), [2.2, 0]);
  assert.deepEqual(await ending([20, 20.001, 20.002, 20.003, 21, 0, 1, 2]), [21, 2]);
  for (const pace of [0.005, 0.5]) {
    const pairs = without(byMinute(1442, (i) => pace * (i % 1440)), at(0, "20:00"), at(0, "23:59"));
    assert.equal(total(pairs, true), pace * 1440);
  }
});

Deno.test("a lifetime counter's first rise is left out if it is far beyond the pace that follows", async () => {
  assert.deepEqual(await lifetime(byMinute(1440, (i) => i && 4 + 0.005 * i)), [7.19]);
  assert.deepEqual(await lifetime(byMinute(200, (i) => i < 30 ? 0 : 40 + 0.005 * Math.max(0, i - 149))), [0.25]);
  assert.equal(total(spaced(START, 60, [497, 500, 500.01, 500.02])), 0.02);
  assert.equal(total(spaced(START, 60, [0, 4, 4.01, 4.02, 0, 4.04, 4.05])), 0.05);
  assert.equal(total(spaced(START, 60, [0, 0, 1, 1, 1, 2])), 2);
  assert.equal(total(spaced(START, 60, [0, 0.5, 1, 1.5])), 1.5);
  assert.equal(total([[START, 0], ...spaced(START + 7200, 60, [4, 4.005, 4.01])]), 4.01);
});

Deno.test("a glitching daily counter with outages gives each day what it had counted when it was last read", async () => {
  const day = fc.record({
    kwh: fc.constantFrom(0, 0.31, 2.03, 4.07, 4.51, 20.3),
    outage: fc.option(fc.tuple(fc.integer({ min: 100, max: 143 }), fc.integer({ min: 1, max: 90 }))),
    glitch: fc.option(
      fc.tuple(
        fc.integer({ min: 50, max: 90 }),
        fc.integer({ min: 1, max: 5 }),
        fc.constantFrom(-99, -0.1, 0.5, 3, 30, 5000),
      ),
    ),
  });
  await check(
    fc.property(fc.array(day, { minLength: 2, maxLength: 4 }), (days) => {
      let pairs = days.flatMap(({ kwh, glitch }, i) =>
        shifted(sunnyDay(i, kwh), ...glitch ?? [0, 0, 0]).map(([time, value]) => [time, Math.max(0, value)])
      );
      days.slice(0, -1).forEach(({ outage }, i) => {
        // A glitch that an outage begins or ends in has only one edge.
        if (!outage || days[i + 1].glitch) return;
        pairs = without(pairs, at(i, "00:00") + 600 * outage[0], at(i, "00:00") + 600 * (outage[0] + outage[1] + 1));
      });
      const error = total(pairs, true) - days.reduce((sum, { kwh }) => sum + kwh, 0);
      assert.ok(Math.abs(error) < 1e-4, `off by ${error}`);
    }),
    300,
  );
});

Deno.test("a lifetime counter with a changing load, outages and glitches books its last value less its first", async () => {
  const stretch = fc.record({
    kwhPerStep: fc.constantFrom(0, 0.001, 0.01, 0.05),
    outage: fc.constantFrom(0, 0, 1800, 86_400),
    glitch: fc.constantFrom(0, -1e6, -20, -0.5, 0.5, 3, 30, 1e5),
    length: fc.integer({ min: 1, max: 8 }),
  });
  await check(
    fc.property(fc.array(stretch, { minLength: 1, maxLength: 8 }), (stretches) => {
      let [time, kwh] = [START, 500];
      const pairs = [[time, kwh]];
      for (const { kwhPerStep, outage, glitch, length } of stretches) {
        [time, kwh] = [time + outage, kwh + kwhPerStep * outage / 60];
        for (let i = 0; i < 20; i++) {
          [time, kwh] = [time + 60, kwh + kwhPerStep];
          pairs.push([time, Number(Math.max(0, kwh + (i >= 5 && i < 5 + length ? glitch : 0)).toFixed(3))]);
        }
      }
      const error = total(pairs) - (kwh - 500);
      assert.ok(Math.abs(error) < 1e-4, `off by ${error}`);
    }),
    500,
  );
});

Deno.test("a daily counter that appears at noon is not added to the morning's power", async () => {
  const power = spaced(at(0, "08:00"), 60, Array(300).fill(1000));
  const counter = climb(at(0, "12:05"), at(0, "13:00"), 4.08, 5, 300);
  assert.deepEqual(await bookedByDay({ "d.power": power, "d.energy_today": counter }), [5]);
});

Deno.test("a charger whose id changes at 4.1 kWh and ends at 4.2 has made 4.2, and a second charger counts in full", async () => {
  const before = climb(at(0, "08:00"), at(0, "12:00"), 0, 4.1, 600);
  const under = (from, first, others = before) =>
    bookedByDay({ "a.energy_today": others, "b.energy_today": climb(from, from + 600, first, first + 0.1) });
  for (const time of ["12:00:05", "12:15", "14:07"]) assert.deepEqual(await under(at(0, time), 4.1), [4.2], time);
  assert.deepEqual(await under(at(0, "13:00"), 4.6), [4.7]);
  assert.deepEqual(await under(at(0, "12:01"), 3), [7.2]);
  assert.deepEqual(await under(at(0, "12:01"), 7), [11.2]);
  assert.deepEqual(await under(at(0, "12:01"), 4.1, [...before, [at(0, "12:10"), 4.1]]), [8.3]);
});

Deno.test("whatever a counter reads, its hours do not depend on order, batching, corrections or sealing", async () => {
  const reading = fc.record({
    after: fc.constantFrom(1, 60, 900, 1800, 3600, 3600, 9000, 50_000),
    rise: fc.constantFrom(0, 0.01, 0.01, 0.3, 2),
    error: fc.constantFrom(0, 0, 0, 0, 3, 30, -1, "zero", "reset"),
    batch: fc.nat(5),
    wrongAtFirst: fc.constantFrom(false, false, false, true),
  });
  await check(
    fc.asyncProperty(fc.array(reading, { minLength: 12, maxLength: 40 }), async (steps) => {
      let [time, level] = [START, 5];
      const rows = steps.map(({ after, rise, error, ...rest }) => {
        [time, level] = [time + after, error === "reset" ? 0 : level + rise];
        const kwh = error === "zero" ? 0 : Number((level + (Number(error) || 0)).toFixed(2));
        return { time, kwh, ...rest };
      });
      const readings = (rows, wrong = 0) =>
        ["d.energy", "e.energy_today"].flatMap((id) =>
          readingsOf(id, rows.map(({ time, kwh }) => [time, kwh + wrong]))
        );
      const hourly = (file) => totalsIn(file, "2026-01-10", new Date(1000 * time + 1).toISOString(), "hour");
      using inOrder = new TempHistory();
      using file = new TempHistory();
      inOrder.writeSealed(readings(rows));
      file.records.transaction(() => {
        file.writeSealed(readings(rows.filter(({ wrongAtFirst }) => wrongAtFirst), 2));
        for (let n = 0; n < 5; n++) file.writeSealed(readings(rows.filter(({ batch }) => batch === n)));
      });
      file.write(readings(rows.filter(({ batch }) => batch === 5)));
      assert.deepEqual(await hourly(file), await hourly(inOrder));
      file.sealNow();
      assert.deepEqual(await hourly(file), await hourly(inOrder));
    }),
    15,
  );
});

// Other tools' exports, through the command and into the energy that the API gives.
import assert from "node:assert/strict";
import { samplePath, testWith } from "./support/helpers.ts";
import { Site } from "./support/site.ts";
import { jsonSample } from "./support/sources.ts";

testWith({ sample: "imports/expected.json" }, "each tool's export gives each day its own energy, once", async () => {
  const withEnergy = Object.entries(jsonSample("imports/expected.json")).filter(([, { day_kwh }]) =>
    Object.keys(day_kwh).length
  );
  for (const [name, { site_timezone, flags, day_kwh, not_energy = [] }] of withEnergy) {
    await using site = new Site({ site: { timezone: site_timezone } });
    const { code, stdout, stderr } = await site.cli("import", samplePath(`imports/${name}`), ...flags);
    assert.equal(code, 0, stderr);
    const metricOf = (column) =>
      stdout.split("\n").find((line) => line.startsWith(`${column}  `)).slice(column.length).trim().split(" ")[0];
    await site.start();
    const days = Object.values(day_kwh).flatMap(Object.keys).sort();
    const { periods } = await site.get(`energy?from=${days[0]}&to=${days.at(-1)}T23:59`);
    for (const [column, byDay] of Object.entries(day_kwh)) {
      const booked = periods.flatMap(({ date, energy }) =>
        energy[metricOf(column)] ? [[date, energy[metricOf(column)]]] : []
      );
      assert.deepEqual(Object.fromEntries(booked), byDay, `${name}: ${column}`);
    }
    const counted = new Set(periods.flatMap(({ energy }) => Object.keys(energy)));
    assert.deepEqual(not_energy.map(metricOf).filter((metric) => counted.has(metric)), []);
    if (name.startsWith("vrm")) assert.equal(counted.size, 1);
  }
});

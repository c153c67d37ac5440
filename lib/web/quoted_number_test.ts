import assert from "node:assert/strict";
import * as fc from "fast-check";
import { check } from "../../tests/support/helpers.ts";
import { parseReadings } from "./parse_readings.ts";

const posted = (values) => parseReadings(JSON.stringify([{ device: "a", values }]), 0, "UTC")[0].values;

Deno.test("a measurement in quotes is a number, in the unit of its name", () => {
  assert.deepEqual(
    posted({
      ...{ voltage: "11.2", current: " -3\n", array_power: "1.2 kW", soc: "85%", temperature: "68 °F" },
      ...{ temp_2: "4", rpm: "1200", pressure: "1013.2", level: "unavailable", cell_temperature: "-127" },
    }),
    {
      ...{ voltage: 11.2, current: -3, array_power: 1200, soc: 85, temperature: 20 },
      ...{ temp_2: 4, rpm: 1200, pressure: 1013.2, level: null, cell_temperature: null },
    },
  );
  check(
    fc.property(
      fc.double({ noNaN: true, noDefaultInfinity: true }),
      (volts) => assert.equal(posted({ voltage: `${volts}` }).voltage, volts + 0),
    ),
  );
});

Deno.test("real texts stay texts", () => {
  const texts = {
    ...{ firmware: "1.20", serial: "0012", state: "3", power_mode: "2", current_version: "1.0", error: "none" },
    ...{ level: "high", power: "ON", voltage: "0x10", current: "3 V", constructor: "1" },
  };
  assert.deepEqual(posted(texts), texts);
});

Deno.test("a number that could be read in two ways is refused", () => {
  for (const voltage of ["11,2", "1,200.5", "1e999"]) {
    assert.throws(() => posted({ voltage }), /"voltage" is .* which is no number/);
  }
});

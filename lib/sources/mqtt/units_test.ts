import assert from "node:assert/strict";
import * as fc from "fast-check";
import { check } from "../../../tests/support/helpers.ts";
import { Bench, bytesOf, decoded, sourcesOf } from "../../../tests/support/sources.ts";
import { isValue } from "../../model/reading.ts";
import { CAPTURE_READERS } from "../captures.ts";
import { decodeMessage } from "./decoder.ts";
import { MqttDevices } from "./devices.ts";

/** Sends messages to a source, and gives each quantity as a page would have it, and what its device says. */
function heard(topics, ...messages) {
  using bench = new Bench();
  const [config] = sourcesOf(`[{ id: m, type: mqtt, connect: "mqtt://127.0.0.1", topics: ${topics} }]`);
  const devices = new MqttDevices(config, bench.context);
  for (const [topic, payload] of messages) {
    devices.take({ topic, payload: bytesOf(JSON.stringify(payload)), retained: false });
    devices.flush();
  }
  const { metrics, devices: found } = bench.bus.state();
  const { reason } = Object.values(found)[0];
  const shown = Object.entries(metrics).map(([id, { value, unit }]) => [id.split(".")[1], `${value} ${unit}`.trim()]);
  return { ...Object.fromEntries(shown), ...reason && { reason } };
}

const all = (topic, payload) => heard(`"#"`, [topic, payload]);
const mapped = (values, topic, payload) => heard(`{ topic: "#", values: { ${values} } }`, [topic, payload]);
const fields = (count) => Object.fromEntries(Array.from({ length: count }, (_, i) => [`q${i}`, i]));

Deno.test("Tasmota's temperatures, pressures and speeds are in the units that the message names", () => {
  const fahrenheit = { DS18B20: { Temperature: 68 }, TempUnit: "F" };
  assert.deepEqual(all("t", fahrenheit), { ds18b20_temperature: "20 °C", tempunit: "F" });
  assert.equal(all("stat/a/STATUS10", { StatusSNS: fahrenheit }).statussns_ds18b20_temperature, "20 °C");
  assert.deepEqual(
    mapped(
      `temperature: DS18B20.Temperature, fridge: DS18B20.Temperature, us: { path: DS18B20.Temperature, unit: °F },
       air_temperature: { path: DS18B20.Temperature, offset: -0.5 }`,
      "tele/a/SENSOR",
      fahrenheit,
    ),
    { temperature: "20 °C", fridge: "68 °F", us: "68 °F", air_temperature: "19.5 °C" },
  );
  assert.partialDeepStrictEqual(
    all("tele/a/SENSOR", {
      BME280: { DewPoint: 50, Pressure: 760 },
      TX23: { Speed: { Act: 36 } },
      ENERGY: { ApparentPower: 9, Today: 0.5, Period: 3 },
      ...{ TempUnit: "F", PressureUnit: "mmHg", SpeedUnit: "km/h" },
    }),
    {
      ...{ bme280_dewpoint: "10 °C", bme280_pressure: "1013.25 hPa", tx23_speed_act: "10 m/s" },
      ...{ energy_apparentpower: "9 VA", energy_today: "0.5 kWh", energy_period: "3" },
    },
  );
  assert.deepEqual(all("tele/a/STATE", { POWER: "ON" }), { power: "on" });
  assert.equal(all("t", { A: { Temperature: -127 }, TempUnit: "F" }).a_temperature, "null °C");
});

Deno.test("a device that is set to another unit while it runs is still read rightly", () => {
  const messages = [[20, "C"], [77, "F"]].map(([Temperature, TempUnit]) => ["t", { A: { Temperature }, TempUnit }]);
  assert.deepEqual(heard(`{ topic: t, values: { temperature: A.Temperature, fridge: A.Temperature } }`, ...messages), {
    temperature: "25 °C",
    fridge: "77 °F",
  });
});

Deno.test("Zigbee2MQTT's voltage is a battery's millivolts or a socket's volts", () => {
  assert.deepEqual(all("zigbee2mqtt/Door", { voltage: 3005, battery: 97 }), { voltage: "3.005 V", battery: "97 %" });
  assert.deepEqual(mapped("voltage: voltage", "home/Door", { voltage: 3005, linkquality: 9 }), { voltage: "3.005 V" });
  assert.deepEqual(all("zigbee2mqtt/Door/voltage", 2985), { voltage: "2.985 V" });
  assert.deepEqual(all("zigbee2mqtt/Plug", { voltage: 231, energy: 2.5, battery: "low" }), {
    voltage: "231 V",
    energy: "2.5 kWh",
    battery: "low",
  });
});

Deno.test("Shelly's energy is in watt-hours, or in watt-minutes on the first generation", () => {
  assert.deepEqual(all("t", { total_act_energy: 2500, total_act_ret_energy: 40, total_aprt_power: 7 }), {
    total_act_energy: "2.5 kWh",
    total_act_ret_energy: "0.04 kWh",
    total_aprt_power: "7 VA",
  });
  const event = { params: { "switch:0": { aenergy: { total: 2500 }, temperature: { tF: 68 } } } };
  assert.deepEqual(
    mapped(
      `energy: "params.switch:0.aenergy.total", temperature: "params.switch:0.temperature.tF"`,
      "a/events/rpc",
      event,
    ),
    { energy: "2.5 kWh", temperature: "20 °C" },
  );
  assert.deepEqual(all("shellies/a/relay/0/energy", 90_000), { energy: "1.5 kWh" });
  assert.deepEqual(heard(`{ topic: "#", quantity: energy }`, ["shellies/a/emeter/0/total", 2500]), {
    energy: "2.5 kWh",
  });
  assert.deepEqual(all("van/relay/0/energy", 3), { energy: "3 kWh" });
});

Deno.test("what the owner has converted or labelled is not converted again", () => {
  assert.deepEqual(
    mapped(
      `energy: { path: aenergy.total, divisor: 1000 }, a_energy: { path: aenergy.total, unit: Wh },
       b: { path: aenergy.total, unit: kWh }, c: aenergy.total`,
      "a/status/switch:0",
      { aenergy: { total: 2500 } },
    ),
    { energy: "2.5 kWh", a_energy: "2500 Wh", b: "2.5 kWh", c: "2500" },
  );
});

Deno.test("a unit that cannot be known is absent and told, until a rule gives it", () => {
  const topic = "shed/sensor/daily_energy/state";
  const cases = [
    [heard(`{ topic: "+/sensor/+/state", quantity: $2 }`, [topic, 2500]), "daily_energy", "2500", /Wh or kWh/],
    [all("shellies/a/sensor/temperature", 68), "temperature", "68", /°C or °F/],
    [all("t", { voltage: 3005 }), "voltage", "3005", /hardly V/],
    [all("t", { A: { Temperature: 16 }, TempUnit: "Ré" }), "a_temperature", "16", /does not know/],
  ];
  for (const [found, quantity, shown, reason] of cases) {
    assert.equal(found[quantity], shown);
    assert.match(found.reason, reason);
  }
  assert.deepEqual(heard(`{ topic: "#", quantity: energy, divisor: 1000 }`, [topic, 2500]), { energy: "2.5 kWh" });
  assert.deepEqual(mapped("temperature: value", "t", { value: 68, unit: "°F" }), { temperature: "20 °C" });
});

Deno.test("a message of 130 fields is read, and whatever is left out is told", async () => {
  assert.equal(Object.keys(all("t", fields(130))).length, 130);
  assert.equal(all("t", fields(500)).reason, undefined);
  assert.match(heard("[a, b]", ["a", fields(501)], ["b", { q0: 1 }]).reason, /limit of 500/);
  assert.match(heard("[a, b]", ["a", fields(500)], ["b", { more: 1 }], ["a", { q0: 1 }]).reason, /limit of 500/);
  assert.match(all("t", { x: 1, a: [[[[[[1]]]]]] }).reason, /6 levels/);
  assert.match(all("t", { "PV power": 1, "pv-power": 2 }).reason, /no name of their own/);
  const findings = await decoded(CAPTURE_READERS.mqtt, [bytesOf(`a/b ${JSON.stringify(fields(501))}\n`.repeat(2))]);
  assert.equal(findings.filter(({ note }) => /limit of 500/.test(note)).length, 1);
});

Deno.test("whatever a family's fields hold, values are valid and units are short", () => {
  const key = fc.constantFrom(..."Temperature TempUnit voltage linkquality value unit tF total_act_energy".split(" "));
  const item = fc.oneof(fc.jsonValue({ maxDepth: 1 }), fc.double(), fc.constantFrom("F", "mV", "68", "5 V"));
  const rules = [{ topic: "#" }, { topic: "#", values: { power: { path: "value" }, x: { path: "Temperature" } } }];
  check(
    fc.property(fc.dictionary(key, item), (data) => {
      for (const { values, units } of decodeMessage(rules, "t", bytesOf(JSON.stringify(data)))) {
        assert.ok(Object.values(values).every(isValue) && Object.values(units).every((unit = "") => unit.length <= 16));
      }
    }),
    1000,
  );
});

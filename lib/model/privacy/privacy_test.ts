import assert from "node:assert/strict";
import * as fc from "fast-check";
import { check } from "../../../tests/support/helpers.ts";
import { alarmWords, reasonWords } from "./messages.ts";
import { Privacy } from "./privacy.ts";
import { entriesToKeepHidden, NO_RULES } from "./rules.ts";
import { secretIn, withoutSecrets } from "./texts.ts";

/** Why each of a device's quantities is hidden, after these readings. */
function verdictsAfter(...readings) {
  const privacy = new Privacy();
  for (const values of readings) privacy.observe({ device: "d", time: 0, values });
  return Object.keys(Object.assign({}, ...readings)).map((name) => privacy.whyHidden(`d.${name}`));
}

const assertAll = (expected, cases) => {
  for (const values of cases) {
    assert.deepEqual(verdictsAfter(values), Object.keys(values).map(() => expected), JSON.stringify(values));
  }
};
const eachAlone = (values) => Object.entries(values).map(([name, value]) => ({ [name]: value }));

Deno.test("a position is known by its name, by its value, or by both", () => {
  assertAll("position", [
    ...eachAlone({ gpslat: 60.17, long: 25, latlng: "60.17,24.94", coordinates: "x", coordinates_0: 24.9, lat: 60 }),
    ...eachAlone({ gps_long: 24, lonlat: "?", homelon: -3, geohash: "ud9wr3", position_north: 7, utm_northing: 6e6 }),
    ...eachAlone({ vesselposition_lat: 1, trackerlat: 60.17, latdeg: -36.81, late7: 601699000, lonnmea: 2456.304 }),
    ...eachAlone({
      position: 60.1699,
      gps_x: 24.938,
      loc_0: 60.169,
      location: "Kivikatu 5, Helsinki",
      where: "KP20le",
    }),
    { breite: 60.1699, laenge: 24.9384 },
    { leveys: 60.17, pituus: 24.94 },
    { ort_breite: 60.169, ort_l_nge: 24.938 },
    ...eachAlone({ breitengrad: 60, lengtegraad: 5, longitudine: 12, lengdegrad: 10, dlugosc: 21.01, boylam: 29 }),
    ...eachAlone({ grid: "KP20le", my_grid: "kp20", note: "KP20le", square: "TQ 3003 8038", qth: "KP20LE" }),
    ...eachAlone({ cell_id: 27447553, lte_cellid: "1A2D001", modem_lac: 4120 }),
    { a: 60.16991, b: 24.93841 },
    { xlat: 60, xlong: 25 },
    { x: 24.9384, y: 60.1699 },
    { p_0: -36.8123, p_1: 174.7654 },
    { breite: 52.520008, laenge: 13.404954 },
    ...[
      "60.1699,24.9384",
      "60.17, 24.94",
      "-36.812 174.765",
      "60,1699; 24,9384",
      "+60.1699+024.9384/",
      "[24.9384, 60.1699, 12]",
      '{"x":24.9384,"y":60.1699}',
      "POINT(24.9384 60.1699)",
      "moored at 60°10.2'N 24°56.3'E",
      `60°10'12" 24°56'18"`,
      "N 60 10.194 E 024 56.304",
      "60.17N 24.94E",
      "6010.194,N,02456.304,E",
      "$GPGGA,123519,4807",
      "geo:60.169,24.938;u=35",
      "https://maps.example/?q=60.1699,24.9384",
      "lat=60.2",
      "9GG65WCQ+X9",
      "35VLG 85650 72150",
    ].map((note) => ({ note })),
  ]);
});

Deno.test("a network address is known by its name or by its value", () => {
  assertAll("address", [
    ...eachAlone({ ip: 3232235777, wifi_ssid: "Cabin", hostname: "pi", statusnet_mac: "A4CF12F3B2C1", host: "venus" }),
    ...eachAlone({ hw: "B8-27-EB-1A-22-3F", hardware: "aabb.cc11.2233", fw: "1.2 on b8-27-eb-1a-22-3f", ip_wan: 7e8 }),
    ...eachAlone({ wifi: "VanNet", network_name: "VanNet", wlan0: "Mökki 5G", essid: "x", ap_name: "VanNet" }),
    ...[
      "192.168.1.20",
      "connected to 10.0.0.7:1883.",
      "fe80::1ff:fe23:4567:890a",
      "2001:db8:0:0:1:0:0:1",
      "a4:cf:12:f3:b2:c1",
      "A4-CF-12-F3-B2-C1",
      "a4cf.12f3.b2c1",
      "venus.local",
      "cabin.example.fi:8086",
      "cabin.fi",
      "mqtt://broker",
    ].map((note) => ({ note })),
  ]);
});

Deno.test("ordinary measurements stay visible, however many digits they have and whatever their names contain", () => {
  assertAll(undefined, [
    { voltage: 12.345678, current: 45.678912, salon_temperature: 21.4375, humidity: 60.169912 },
    { latency: 12.345, long_term: 24.9384, flat: 60.169, gallons: 24.93, pylon: 5.55, latch: 1, latest: 7.25 },
    { valve_position: 40.25, rudder_position: -12.5, position: 50, longitudinal_accel: 0.12, coordinator: "zstack" },
    { power_factor: 0.987654, efficiency: 95.43219, foo: 0.123456, bar: 3.654321 },
    { accel_x: 9.80665, accel_y: 0.12345, gps_altitude: 12.34567, gps_speed: 5.43219, gps_hdop: 0.9 },
    { pm25: 12.34567, voc: 45.67891, pm2_5: 11.23456, no2: 22.34567, ip_rating: 67, ip_class: "IP67" },
    { wifi: -67, wlan: "good", network: "LTE", grid: "230.1 V", ac_grid: 1234.567, build: "2024.0115.1200" },
    { cell_id: 4, min_voltage_cell_id: "C1C4", max_cell_id: 260, laenge: 12.5, kabel_laenge: 12.55, flange: 1.255 },
    { a: 60.1699, b: 24.9384 },
    { sensor1: 21.4375, sensor2: 22.0625 },
    { foo: Math.fround(12.3), bar: 45.1 + 0.2 },
    { ch1: 12.34567, ch2: 13.45678, ch3: 14.56789, ch4: 15.67891 },
    { firmware: "1.2.3.4", sw_version: "10.0.0.7", model: "v1.2.3.4", obis: "1.8.0.255", build: "13.1.0(tasmota)" },
    { cells: "3.3125,3.3150,3.3141", banks: "12.81, 13.05", state: "bulk", uptime: "1T02:03:04", at: "12:30:45" },
    { location: "engine room", fix: "3d", broker: "connected", address: "0x40", position: "open", trip_mac: 3 },
    { note: "ran for 10.5 s, 200 W", reading: "soc:80", file: "log.txt", pv_ip_current: 3 },
  ]);
  const privacy = new Privacy();
  const quantities = { a: { unit: "L/min" }, b: { unit: "kg" }, c: { derived: true }, d: { derived: true } };
  privacy.describe({ id: "m", kind: "meter", quantities });
  privacy.observe({ device: "m", time: 0, values: { a: 60.169912, b: 24.938379, c: 6.66667, d: 8.33333 } });
  assert.deepEqual(privacy.memory.found, {});
});

Deno.test("halves that come apart are a position, and a metric stays private once it has held one", () => {
  assert.deepEqual(verdictsAfter({ n: 60.169912 }, { soc: 5 }, { e: 24.938379 }, { n: null, e: 0 }), [
    "position",
    undefined,
    "position",
  ]);
  assert.deepEqual(verdictsAfter({ note: "10.0.0.7" }, { note: "fine" }), ["address"]);
});

Deno.test("any place on land is found in every notation, and any text is judged and masked without fault", () => {
  const degrees = (most) => fc.integer({ min: 5e6, max: most * 1e6 }).map((n) => n / 1e6);
  const minutes = (value) => `${Math.floor(value)}°${(value % 1 * 60).toFixed(3)}'`;
  check(fc.property(degrees(90), degrees(180), fc.constantFrom("", "-"), (north, east, sign) => {
    const [a, b] = [north.toFixed(5), east.toFixed(5)];
    for (const text of [`${sign}${a},${sign}${b}`, `${b} ${sign}${a}`, `${minutes(north)}S ${minutes(east)}W`]) {
      assert.equal(secretIn(text), "position", text);
      assert.doesNotMatch(withoutSecrets(`It is at ${text} now`), /\d/);
    }
  }));
  check(fc.property(fc.oneof(fc.ipV4(), fc.ipV6().filter((ip) => !ip.startsWith("::"))), (address) => {
    assert.equal(secretIn(`via ${address}`), "address");
  }));
  check(
    fc.property(fc.string({ unit: fc.constantFrom(..."0123456789.,:-° 'NEaf/"), maxLength: 256 }), (text) => {
      if (!secretIn(text)) assert.equal(withoutSecrets(text), text);
    }),
    1000,
  );
});

Deno.test("the closest rule decides, only its own name shows a position, and a display cannot show what its source hides", () => {
  const privacy = new Privacy();
  const hidden = (...metrics) => metrics.filter((id) => privacy.hides(id));
  privacy.configure({ hide: ["*", "house.serial"], show: ["house.*", "gps.latitude", "*.soc"] });
  assert.deepEqual(
    hidden("sauna.power", "bank.soc", "house.voltage", "house.serial", "house.ip", "gps.latitude", "gps.longitude"),
    ["sauna.power", "house.serial", "house.ip", "gps.longitude"],
  );
  assert.ok(privacy.isPosition("gps.latitude"));
  privacy.configure({ hide: ["a.y"], show: ["a.x"] });
  privacy.tell({ hide: ["a.x"], show: ["a.y", "gps.latitude"], inputs: {} });
  assert.deepEqual(hidden("a.x", "a.y", "gps.latitude"), ["a.x", "a.y"]);
});

Deno.test("what is made from a private metric is private, also after its formula has changed, until it is shown", () => {
  const privacy = new Privacy();
  const inputs = { "x.a": ["t.note"], "x.b": ["x.a", "house.voltage"], "x.c": ["house.soc"] };
  privacy.configure({ hide: ["house.soc"], show: [] }, inputs);
  privacy.describe({ id: "house", kind: "battery", quantities: { soc: {}, power: {} } });
  const verdicts = () => ["x.b", "x.c", "site.soc", "site.battery_power"].map((id) => privacy.whyHidden(id));
  assert.deepEqual(verdicts(), [undefined, "config", "config", undefined]);
  privacy.observe({ device: "t", time: 0, values: { note: "60.1699,24.9384" } });
  privacy.configure(undefined, { "x.a": ["x.b"] });
  assert.deepEqual(verdicts(), ["position", undefined, undefined, undefined]);
  privacy.configure({ hide: ["house.*"], show: ["x.a", "site.*"] }, inputs);
  assert.deepEqual(verdicts(), ["config", "config", undefined, undefined]);
});

Deno.test("a source that keeps telling new inputs cannot fill its display's memory", () => {
  const privacy = new Privacy();
  for (let n = 0; n < 50; n++) {
    privacy.tell({ hide: [], show: [], inputs: { [`x.n${n}`]: Array.from({ length: 100 }, (_, i) => `a.n${i}`) } });
  }
  assert.deepEqual([Object.keys(privacy.memory.inputs).length, "x.n49" in privacy.memory.inputs], [21, true]);
});

Deno.test("a message that quotes a private metric keeps only its subject", () => {
  const privacy = new Privacy();
  privacy.configure({ hide: ["house.soc", "anchor.distance", "bms.error"], show: [] }, { low: ["house.soc"] });
  privacy.observe({ device: "bms", time: 0, values: { error: "cell 3" } });
  assert.deepEqual(
    [
      ["low", "Only 12 % left"],
      ["other", "Other: house.soc is 12 %"],
      ["anchor.dragging", "The anchor is dragging: 61 m from the anchor"],
      ["device.bms", "Bank reports cell 3"],
      ["device.wind", "Wind reports no route to 10.0.0.7"],
      ["hot", "Hot: house.temperature is 41.125 °C, site.net is 12.345 W"],
    ].map(([id, message]) => alarmWords(id, message, privacy).replace(": only the owner sees the details", "!")),
    [
      "Low!",
      "Other!",
      "The anchor is dragging!",
      "Bank!",
      "Wind reports no route to …",
      "Hot: house.temperature is 41.125 °C, site.net is 12.345 W",
    ],
  );
  assert.equal(reasonWords("It is cut off while t.gpslat > 60.2.", privacy, []), "Only the owner sees why.");
  assert.equal(reasonWords("It starts when house.voltage < 12.", privacy, []), "It starts when house.voltage < 12.");
});

Deno.test("a new id lacks just the entries that keep its hidden metrics hidden", () => {
  const lacking = (hide, show = [], told = NO_RULES) =>
    entriesToKeepHidden({ own: { hide, show }, told }, { old: "well", id: "p" }, ["power", "flow"]);
  assert.deepEqual(lacking(["well.*"]), ["p.*"]);
  assert.deepEqual(lacking(["well.flow", "other.*"]), ["p.flow"]);
  assert.deepEqual(lacking(["we*"]), ["p.power", "p.flow"]);
  assert.deepEqual(lacking(["well.*"], ["*.flow"]), ["p.*", "p.flow"]);
  assert.deepEqual(lacking([], [], { hide: ["well.*"], show: [] }), ["p.*"]);
  assert.deepEqual(lacking(["well.*", "p.flow"], ["p.power"]), []);
  for (const hide of [[], ["*"], ["*.flow"], ["p.*"], ["well.*", "p.*"]]) assert.deepEqual(lacking(hide), []);
});

import assert from "node:assert/strict";
import { Parser } from "@signalk/nmea0183-signalk";
import { testWith } from "../../../tests/support/helpers.ts";
import { cut, decoded, jsonSample, readSample } from "../../../tests/support/sources.ts";
import { KNOT, RADIAN } from "../../util/geo.ts";
import { CAPTURE_READERS } from "../captures.ts";
import { AisReader } from "../nmea0183/ais.ts";
import { parseSentence } from "../nmea0183/sentence.ts";
import { decoderFor } from "./decoders.ts";

const NEEDS_LOGS = { sample: "marine" };
const typeOf = (file) => file.startsWith("n2k") ? "nmea2000" : file.startsWith("seatalk") ? "seatalk" : "nmea0183";
const linesIn = (file) => new TextDecoder().decode(readSample(`marine/${file}`)).split(/\r?\n/);

/** By how a Signal K path ends: our quantity, and its value in our unit. Written apart from the product's own table. */
const MEANINGS = [
  [/speedOverGround$/, "speed_over_ground"],
  [/speedThroughWater$/, "speed_through_water"],
  [/speedApparent$/, "wind_speed_apparent"],
  [/angleApparent$/, "wind_angle_apparent", RADIAN],
  [/headingMagnetic$/, "heading_magnetic", RADIAN],
  [/headingTrue$/, "heading", RADIAN],
  [/courseOverGroundTrue$/, "course_over_ground", RADIAN],
  [/belowTransducer$/, "depth"],
  [/water\.temperature$/, "water_temperature", 1, -273.15],
  [/batteries.*temperature$/, "temperature", 1, -273.15],
  [/voltage$/, "voltage"],
  [/\.current$/, "current"],
  [/stateOfCharge$/, "soc", 100],
  [/timeRemaining$/, "time_to_go"],
  [/currentLevel$/, "level", 100],
  [/capacity$/, "capacity", 1000],
  [/revolutions$/, "engine_speed", 60],
];

function near(actual, expected, within, where) {
  if (typeof expected !== "number") return assert.equal(actual, expected, where);
  assert.ok(typeof actual === "number" && Math.abs(actual - expected) <= within, `${where}: ${actual} for ${expected}`);
}

/** Returns false for a path that has no meaning above. */
function compare(observations, path, value, where) {
  const values = Object.assign({}, ...observations.map(({ values }) => values));
  if (path === "navigation.position") {
    for (const key of ["latitude", "longitude"]) near(values[key], value[key], 1e-6, where);
    return true;
  }
  const [, quantity, factor = 1, offset = 0] = MEANINGS.find(([ending]) => ending.test(path)) ?? [];
  if (quantity) {
    near(values[quantity], value === null ? null : value * factor + offset, 1e-4 * factor, `${where} ${path}`);
  }
  return Boolean(quantity);
}

testWith(NEEDS_LOGS, "every real log decodes to its expected values", () => {
  let checked = 0;
  for (const [file, { checks, checksumOk }] of Object.entries(jsonSample("marine/expected.json"))) {
    const decoder = decoderFor(typeOf(file), { ebl: file.endsWith(".ebl"), parity: "none" });
    const lines = decoder.line ? linesIn(file) : [];
    const messages = decoder.bytes?.(readSample(`marine/${file}`)) ??
      lines.map((line) => line.trim() ? decoder.line(line) : undefined);
    assert.deepEqual(messages.filter((message) => message?.problem), [], file);
    if (checksumOk) assert.equal(messages.filter((message) => message?.sentence).length, checksumOk, file);
    const ais = new AisReader();
    const reports = lines.map(parseSentence).map(({ type, tags, fields }) =>
      /VD[MO]/.test(type) && ais.take(tags.s, fields)
    );

    for (const check of checks) {
      const at = (check.line ?? check.frame) - 1;
      const [where, { type, sender, observations }] = [`${file}:${at + 1}`, messages[at]];
      if (check.pgn) assert.deepEqual([type, sender], [`${check.pgn}`, `${check.src}`], where);
      if (check.sentence ?? check.datagram) assert.equal(type, check.sentence ?? check.datagram, where);
      for (const [path, value] of Object.entries(check.values ?? {})) {
        assert.ok(compare(observations, path, value, where), path);
        const [, fluid, instance] = /^(?:tanks\.(\w+)|electrical\.batteries)\.(\d+)/.exec(path) ?? [];
        const part = fluid ? `tank_${fluid.replace("Water", "_water")}` : "battery";
        if (instance) assert.equal(observations[0].part.name, `${part}_${instance}`);
      }
      if (check.tag) {
        const { tags } = parseSentence(lines[at]);
        assert.deepEqual({ s: tags.s, c: Number(tags.c) }, check.tag);
      }
      const { type: aisType, mmsi, values } = reports[at] || {};
      const ours = check.ais
        ? { type: aisType, mmsi, ...values, sogKnots: values.speed_over_ground / KNOT }
        : observations[0].values;
      const names = {
        headingDeg: "heading_magnetic",
        state: "pilot_state",
        targetDeg: "pilot_heading",
        rudderDeg: "rudder",
      };
      for (const [key, value] of Object.entries(check.ais ?? check.seatalk ?? {})) {
        near(ours[names[key] ?? key], value, key === "sogKnots" ? 1e-3 : 1e-6, `${where} ${key}`);
      }
      checked++;
    }
  }
  assert.ok(checked >= 66);
});

testWith(NEEDS_LOGS, "every sentence of the real NMEA 0183 logs reads as Signal K's parser reads it", () => {
  let compared = 0;
  for (const file of ["nmea0183-gofree.log", "nmea0183-plaka.log", "nmea0183-numeric-talkers.log"]) {
    const [theirs, ours] = [new Parser(), decoderFor("nmea0183", {})];
    for (
      const line of linesIn(file).filter((line) => /^\$..(RMC|GLL|GGA|VTG|VHW|HDM|HDT|DBT|DPT|MWV|MTW)/.test(line))
    ) {
      for (const { path, value } of theirs.parse(line)?.updates[0].values ?? []) {
        // Of VTG's two speeds it takes the km/h, and we the knots. Each is rounded by itself.
        if (value !== null && !(line.includes("VTG") && path.includes("speed"))) {
          compared += compare(ours.line(line).observations, path, value, line);
        }
      }
    }
  }
  assert.ok(compared > 1000, `${compared}`);
});

testWith(
  NEEDS_LOGS,
  "decode leaves out the logs' impossible values and other ships, however the file is cut",
  async () => {
    const read = async (
      file,
      sizes = [65_536],
      options = {},
    ) => (await decoded(CAPTURE_READERS[typeOf(file)], cut(readSample(`marine/${file}`), sizes), options));
    const dirona = await read("n2k-plain-dirona.log");
    const of = (device) => dirona.filter((one) => one.device === `nmea2000_${device}`).map(({ values }) => values);
    assert.deepEqual(of("battery_3")[1], { voltage: 26.6, current: 2.1, temperature: null, power: 55.9 });
    assert.equal(of("battery_11")[0].temperature, null);
    assert.deepEqual(of("tank_waste_water_0")[0], {
      level: 39.912,
      capacity: 325.5,
      fluid: "waste_water",
      volume: 129.9,
    });
    assert.deepEqual(of("tank_fuel_12")[0], { level: 0, capacity: null, fluid: "fuel", volume: null });
    assert.match(dirona.at(-1).note, /^Not read: 127251 \(309\)/);

    const xdr = (await read("nmea0183-gofree.log")).find(({ values }) => values?.heel !== undefined);
    assert.deepEqual(xdr.values, { air_temperature: 10.7, heel: 0.5, pressure: 1026 });
    const own = (await read("ais-nais400.log")).filter(({ values }) => values?.latitude);
    assert.ok(own.length > 10 && own.every(({ values }) => Math.abs(values.latitude - 53.1802) < 1e-4));
    assert.ok(
      (await read("ais-nais400.log", [999], { ais: true })).some(({ values }) => values?.name === "KOEGELWIECK"),
    );
    for (const file of ["n2k-actisense-binary.ebl", "n2k-ydraw.log"]) {
      assert.deepEqual(await read(file, [1, 7, 300]), await read(file));
    }
  },
);

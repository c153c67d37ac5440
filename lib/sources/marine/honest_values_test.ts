import assert from "node:assert/strict";
import { Bench, bytesOf, decoded, sourcesOf } from "../../../tests/support/sources.ts";
import { Instruments } from "../../model/vessel.ts";
import { CAPTURE_READERS } from "../captures.ts";
import { formatSentence } from "../nmea0183/sentence.ts";
import { readDelta } from "../signalk/decoder.ts";
import { decoderFor } from "./decoders.ts";
import { MarineFeed } from "./feed.ts";

const sentence = (body) => formatSentence(body, []);
const delta = (path, value, $source = "gps") => ({ updates: [{ $source, values: [{ path, value }] }] });

function listening(type) {
  const bench = new Bench();
  const connect = type === "signalk" ? "ws://127.0.0.1:3000" : "/dev/bus";
  const feed = new MarineFeed(sourcesOf(`[{ id: b, type: ${type}, connect: "${connect}" }]`)[0], "", bench.context);
  const decoder = type !== "signalk" && decoderFor(type, { parity: "none" });
  return {
    metrics: () => bench.bus.state().metrics,
    /** Gives whether there was a fix, as a digit for each second. */
    async hear(seconds, messagesAt) {
      let fixes = "";
      for (let second = 0; second < seconds; second++) {
        for (const message of messagesAt(second)) feed.take(decoder ? decoder.line(message) : readDelta(message)[0]);
        feed.publish();
        fixes += Number(Boolean(new Instruments(bench.bus.state()).fix()));
        await bench.clock.advance(1000);
      }
      return fixes;
    },
  };
}

function pgn(number, source, length, write) {
  const bytes = new Uint8Array(length);
  write(new DataView(bytes.buffer));
  return `0,2,${number},${source},255,${length},${bytes.toHex().match(/../g)}`;
}
const rapid = (north = 60, source = 1) =>
  pgn(129025, source, 8, (view) => (view.setInt32(0, north * 1e7, true), view.setInt32(4, 23e7, true)));
const gnss = (method, north = 60, source = 1) =>
  pgn(129029, source, 43, (view) => {
    view.setBigInt64(7, BigInt(north * 1e16), true);
    view.setBigInt64(15, BigInt(23e16), true);
    view.setUint8(31, method << 4);
  });
const gga = (quality, talker = "GP") => sentence(`${talker}GGA,120000,6000.000,N,02300.000,E,${quality},08,1.0`);
const gll = (talker = "GP") => sentence(`${talker}GLL,6000.000,N,02300.000,E,120000,A`);
const rmc = (status) => sentence(`GPRMC,120000,${status},6000.000,N,02300.000,E,0.1,0,010126,,`);
const quality = (words) => delta("navigation.gnss.methodQuality", words);
const position = (source) => delta("navigation.position", { latitude: 60, longitude: 23 }, source);

/** A type of source, a message that repeats the position, and those that say that there is a fix and none. */
const CASES = [
  ...[0, 6, 7].map((method) => ["nmea2000", rapid(), gnss(1), gnss(method)]),
  ["nmea2000", rapid(60, 9), gnss(2), gnss(0)],
  ["nmea0183", gll(), gga(1), gga(0)],
  ["nmea0183", gll("II"), rmc("A"), rmc("V")],
  ["nmea0183", rmc("A"), gga(1), gga(6)],
  ["nmea0183", gll(), sentence("GPGSA,A,3"), sentence("GPGSA,A,1")],
  ["seatalk", ...["58,25,3C,00,00,17,00,00", "57,80,01", "57,00,00"].map((bytes) => sentence(`STALK,${bytes}`))],
  ["signalk", position(), quality("GNSS Fix"), quality("no GPS")],
  ["signalk", position("plotter"), quality("DGNSS fix"), quality("Estimated (DR) mode")],
  ["signalk", position(), quality({ GPS: "No Valid Fix", GLONASS: "Autonomous" }), quality({ GPS: "No Valid Fix" })],
];

Deno.test("a position that is repeated after its receiver has lost the fix is none, in either order", async () => {
  for (const [type, repeat, good, bad] of CASES) {
    for (const order of [(status) => [status, repeat], (status) => [repeat, status]]) {
      const boat = listening(type);
      assert.equal(await boat.hear(3, () => order(good)), "111");
      assert.match(await boat.hear(40, () => order(bad)), /^1?0+$/, JSON.stringify(bad));
      assert.match(await boat.hear(25, () => [repeat]), /^0+$/, "the receiver no longer speaks of it");
      assert.match(await boat.hear(3, () => order(good)), /^.11$/);
    }
  }
});

Deno.test("a dead reckoning that moves is no fix either, nor is a repeat that was there before the start", async () => {
  assert.match(await listening("nmea2000").hear(20, (second) => [gnss(6), rapid(60 + second / 1e4)]), /^0+$/);
  assert.match(await listening("nmea2000").hear(20, () => [gnss(0), rapid()]), /^0+$/);
  const findings = await decoded(CAPTURE_READERS.nmea2000, [bytesOf([rapid(), gnss(0), rapid()].join("\n"))]);
  assert.deepEqual(findings.map(({ values }) => values.latitude), [60, null, null]);
});

Deno.test("a second receiver with a fix of its own keeps the position", async () => {
  const seconds = [
    ["nmea2000", () => [gnss(0), rapid(), gnss(1, 60, 2), rapid(60, 2)]],
    ["nmea2000", () => [gnss(0), rapid(60, 2)]],
    ["nmea2000", (second) => [gnss(0), rapid(), rapid(60 + second / 1e6, 2)]],
    ["nmea0183", () => [gga(1, "GN"), sentence("GNGSA,A,1"), gga(0), gll()]],
  ];
  for (const [type, messages] of seconds) assert.match(await listening(type).hear(40, messages), /^.1+$/);
});

Deno.test("a position that moves again is believed, though the word of a lost fix is never taken back", async () => {
  const boat = listening("nmea2000");
  await boat.hear(2, () => [gnss(0)]);
  assert.match(await boat.hear(10, (second) => [rapid(60 + second / 1e6)]), /^0+1+$/);
});

Deno.test("Signal K's signs and angles are read whichever way the sender counts", async () => {
  const boat = listening("signalk");
  const sent = {
    "electrical.batteries.a.capacity.dischargeSinceFull": -144_000,
    "electrical.batteries.b.capacity.dischargeSinceFull": 144_000,
    "electrical.batteries.a.capacity.timeRemaining": 600,
    "electrical.batteries.a.current": -5,
    "environment.wind.angleApparent": 1.5 * Math.PI,
    "navigation.headingTrue": -Math.PI / 2,
    "steering.rudderAngle": 0.1,
  };
  const later = { "electrical.batteries.a.capacity.timeRemaining": -1, "steering.rudderAngle": 35 };
  for (const values of [sent, later]) await boat.hear(1, () => Object.entries(values).map((pair) => delta(...pair)));
  const expected = {
    ...{ "b_battery_a.consumed": 40, "b_battery_b.consumed": 40, "b_battery_a.time_to_go": null },
    ...{ "b_battery_a.current": -5, "b.wind_angle_apparent": -90, "b.heading": 270, "b.rudder": null },
  };
  for (const [id, value] of Object.entries(expected)) assert.equal(boat.metrics()[id].value, value, id);
});

Deno.test("XDR groups without a name share the next one, and a temperature is in the unit that it names", () => {
  const read = (fields) =>
    Object.fromEntries(
      decoderFor("nmea0183", {}).line(sentence(`JCXDR,${fields}`)).observations
        .map(({ part, values }) => [part?.name ?? "vessel", values]),
    );
  const battery = { voltage: 12.6, current: 2.5, temperature: 25 };
  const cases = {
    "U,12.6,V,I,2.5,A,C,25.0,C,BAT1": { battery_1: battery },
    "C,25.0,C,I,2.5,A,U,12.6,V,HOUSE": { battery_house: battery },
    "U,12.6,V,BAT1,I,2.5,A,C,25.0,C": { battery_1: battery },
    "U,12.6,V,I,2.5,A,C,25.0,C": { battery_0: battery },
    "U,12.6,V,I,,A,BAT1,U,24,V,I,1,A,BAT2": {
      battery_1: { voltage: 12.6, current: null },
      battery_2: { voltage: 24, current: 1 },
    },
    "U,12.6,V,A,U,24,V,I,,,,": { battery_a: { voltage: 12.6 }, battery_i: { voltage: 24 } },
    "U,12.6,V,U,24,V,BAT1": { battery_1: { voltage: 24 } },
    "C,68,F,AIRTEMP,C,5,X,WATER": { vessel: { air_temperature: 20 } },
  };
  for (const [fields, parts] of Object.entries(cases)) assert.deepEqual(read(fields), parts, fields);
});

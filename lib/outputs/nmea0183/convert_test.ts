import assert from "node:assert/strict";
import { Parser } from "@signalk/nmea0183-signalk";
import * as fc from "fast-check";
import { check } from "../../../tests/support/helpers.ts";
import { RADIAN } from "../../util/geo.ts";
import { convert } from "./convert.ts";
import { passes } from "./output.ts";

const stateOf = (values, stale = false) => ({
  devices: { nav: { kind: "vessel", name: "nav" } },
  metrics: Object.fromEntries(
    Object.entries(values).map(([name, value]) => [`nav.${name}`, { value, stale, time: 1.8e12 }]),
  ),
});

Deno.test("whatever the instruments say, Signal K's parser reads the same back from our sentences", async () => {
  const between = (min, max) => fc.double({ min, max, noNaN: true });
  const instruments = fc.record({
    latitude: between(-89, 89).filter((degrees) => Math.abs(degrees) > 1e-3),
    longitude: between(-179.9, 179.9),
    speed_over_ground: between(0, 30),
    course_over_ground: between(0, 359.999),
    heading: between(0, 359.999),
    heading_magnetic: between(0, 359.999),
    speed_through_water: between(0, 30),
    depth: between(0, 500),
    wind_speed_apparent: between(0, 60),
    wind_angle_apparent: between(-179, 179),
    water_temperature: between(-2, 35),
  }, { noNullPrototype: true });
  await check(fc.property(instruments, (ours) => {
    const sentences = convert(stateOf(ours)).map(({ sentence }) => sentence);
    assert.ok(sentences.every(({ length }) => length <= 80));
    const theirs = Object.fromEntries(
      sentences.flatMap((line) => new Parser().parse(line)?.updates[0].values ?? []).filter(({ value }) =>
        value !== null
      )
        .map(({ path, value }) => [path.split(".").pop(), value]),
    );
    const turn = (radians, degrees) => (radians * RADIAN - degrees + 540) % 360 - 180;
    const errors = [
      1e5 * (theirs.position.latitude - ours.latitude),
      1e5 * (theirs.position.longitude - ours.longitude),
      theirs.speedOverGround - ours.speed_over_ground,
      theirs.speedThroughWater - ours.speed_through_water,
      theirs.belowTransducer - ours.depth,
      theirs.speedApparent - ours.wind_speed_apparent,
      theirs.temperature - 273.15 - ours.water_temperature,
      turn(theirs.courseOverGroundTrue, ours.course_over_ground),
      turn(theirs.headingTrue, ours.heading),
      turn(theirs.headingMagnetic, ours.heading_magnetic),
      turn(theirs.angleApparent, ours.wind_angle_apparent),
    ];
    assert.ok(errors.every((error) => Math.abs(error) < 0.06), `${errors}\n${sentences.join("\n")}`);
  }));
});

Deno.test("what is stale is not sent, and a magnetic heading never goes as a true one", () => {
  const compass = { heading: 10, heading_magnetic: 10, heading_reference: "magnetic" };
  assert.deepEqual(convert(stateOf(compass)).map(({ sentence }) => sentence.slice(0, -3)), ["$IIHDG,10.0,,,,"]);
  assert.deepEqual(convert(stateOf({ ...compass, latitude: 1, longitude: 2, depth: 3 }, true)), []);
});

Deno.test("the filter goes by type, address or pattern, and without positions only sentences known to hold none pass", () => {
  const all = ["$GPRMC,", "$GPGSV,", "$GLGSV,", "!AIVDM,", "$PGRME,", "$IIDPT,"];
  const through = (config) => all.filter((sentence) => passes(config, sentence)).join("");
  assert.equal(through({ except: ["GSV", "P*"] }), "$GPRMC,!AIVDM,$IIDPT,");
  assert.equal(through({ sentences: ["GP*", "VDM"], except: ["GPGSV"] }), "$GPRMC,!AIVDM,");
  assert.equal(through({ positions: false }), "$IIDPT,");
});

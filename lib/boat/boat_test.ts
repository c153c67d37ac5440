import assert from "node:assert/strict";
import * as fc from "fast-check";
import { check } from "../../tests/support/helpers.ts";
import { configOf, WatchedSite } from "../../tests/support/watched_site.ts";
import { trackOf } from "../history/track.ts";
import { lengthOf, moved, offsetTo, vectorOf } from "../util/geo.ts";
import { Swing } from "./swing.ts";

const HERE = { latitude: 60, longitude: 25 };
const north = (metres) => moved(HERE, { east: 0, north: metres });
const boatWith = (boat = "true") =>
  new WatchedSite(
    `{ boat: ${boat}, watch: { silent_device: false }, notifiers: [{ id: phone, type: ntfy, url: "http://127.0.0.1/x" }] }`,
    { nav: "vessel" },
  );
const order = (site, action, options = {}) => site.duties.obey({ type: "anchor", action, options }, "owner");
const valuesOf = (site, ...names) => names.map((name) => site.value(`nav.${name}`));

Deno.test("distances agree with WGS 84, also across the date line", () => {
  assert.equal(Math.round(offsetTo(HERE, { latitude: 60.01, longitude: 25 }).north), 1114);
  assert.equal(Math.round(offsetTo(HERE, { latitude: 60, longitude: 25.01 }).east), 558);
  assert.equal(
    Math.round(lengthOf(offsetTo({ latitude: 0, longitude: 179.9995 }, { latitude: 0, longitude: -179.9995 }))),
    111,
  );
});

Deno.test("true and ground wind, current and depths follow from the instruments, and go missing with them", async () => {
  using site = boatWith("{ draft: 6ft, transducer_depth: 0.5 }");
  // East at 3 m/s through water that sets north at 1 m/s, with 4 m/s of true wind from the north.
  const nav = {
    heading: 90,
    speed_through_water: 3,
    speed_over_ground: Math.sqrt(10),
    course_over_ground: 71.565,
    wind_speed_apparent: 5,
    wind_angle_apparent: -53.13,
    depth: 4,
  };
  const wind = [
    "wind_speed_true",
    "wind_angle_true",
    "wind_direction_true",
    "wind_speed_ground",
    "wind_direction_ground",
  ];
  await site.run(2, { nav });
  assert.deepEqual(valuesOf(site, ...wind, "set", "drift"), [4, -90, 0, 3, 0, 0, 1]);
  assert.deepEqual(valuesOf(site, "depth_below_surface", "depth_below_keel"), [4.5, 2.67]);
  await site.run(2, { nav: { ...nav, heading_reference: "magnetic" } });
  assert.deepEqual(valuesOf(site, ...wind, "set", "drift"), [4, -90, null, null, null, null, null]);
  await site.run(2, { nav: { ...nav, heading: 80, variation: 10 } });
  assert.deepEqual(valuesOf(site, "wind_direction_ground", "drift"), [0, 1]);
  await site.run(7, { nav: { depth: 4 } });
  assert.deepEqual(valuesOf(site, "wind_speed_true", "drift", "depth_below_keel"), [null, null, 2.67]);

  using plain = boatWith();
  await plain.run(2, { nav: { depth: 4, depth_offset: -1.2 } });
  assert.deepEqual(valuesOf(plain, "depth_below_keel", "depth_below_surface", "drift"), [2.8, undefined, undefined]);
});

Deno.test("the anchor's place comes from the bow, or from rode, depth and heading", async () => {
  using site = boatWith("{ gps_from_bow: 10, gps_to_starboard: 2, bow_height: 1, transducer_depth: 1 }");
  await site.run(1);
  await assert.rejects(order(site, "drop"), /no GPS fix/);
  await site.run(4, { nav: { ...HERE, heading: 90, depth: 28 } });
  const placeOf = ({ anchor }) => Object.values(offsetTo(HERE, anchor)).map(Math.round);
  assert.deepEqual(placeOf(await order(site, "drop")), [10, 2]);
  const byRode = await order(site, "drop", { rode: 50 });
  assert.deepEqual([placeOf(byRode), byRode.anchor.radius, byRode.distance, byRode.bearing], [[50, 2], 56, 40, 90]);
  const adjusted = await order(site, "adjust", { radius: "200ft", warning: 0.75, delay: 0 });
  assert.deepEqual(adjusted.anchor, { ...byRode.anchor, radius: 60.96, warning: 75, delay: 0 });
  for (
    const [options, problem] of [
      [{ rode: 20 }, /does not reach the bottom, 30 m below/],
      [{ radius: 1 }, /"radius".*from 5 to 2000 m/],
      [{ raduis: 50 }, /Did you mean "radius"/],
      [{ latitude: 60 }, /both/],
    ]
  ) await assert.rejects(order(site, "drop", options), problem);
  assert.equal(site.value("anchor.radius"), 60.96);
  assert.equal((await order(site, "raise")).anchor, null);
  await assert.rejects(order(site, "adjust", { radius: 9 }), /anchor is up/);
});

Deno.test("a drag warns, then raises one alarm, which outlasts a restart and clears only back inside", async () => {
  using site = boatWith("{ anchor: { radius: 40, warning: 75%, delay: 10s } }");
  await site.run(4, { nav: HERE });
  await order(site, "drop");
  await site.run(9, { nav: north(35) });
  await site.run(30, { nav: north(20) });
  assert.deepEqual(site.news(), []);
  for (let metres = 20; metres < 70; metres += 0.5) await site.run(1, { nav: north(metres) });
  assert.deepEqual(site.sent.splice(0).map(({ alarm, severity }) => `${alarm} ${severity}`), [
    "anchor.dragging warning",
    "anchor.dragging critical",
  ]);
  assert.match(
    site.alarm("anchor.dragging").message,
    /^The anchor is dragging: 4\d m from the anchor, and the limit is 40 m$/,
  );
  site.restart();
  await site.run(60);
  await site.run(60, { nav: north(35) });
  assert.deepEqual([site.news(), site.alarm("anchor.dragging").active, site.value("anchor.radius")], [[], true, 40]);
  await site.run(35, { nav: north(10) });
  assert.deepEqual(site.news(), ["anchor.dragging cleared"]);
});

Deno.test("a warning does not call a boat near its limit once it is past it", async () => {
  using site = boatWith("{ anchor: { radius: 40, warning: 50%, delay: 10s } }");
  await site.run(4, { nav: HERE });
  await order(site, "drop");
  await site.run(6, { nav: north(30) });
  await site.run(8, { nav: north(60) });
  assert.match(site.alarm("anchor.dragging").message, /^The boat is past its swing limit: 60 m/);
});

Deno.test("a lost fix raises its own alarm, and one wild fix raises none, even from a slow GPS with no delay", async () => {
  using site = boatWith("{ anchor: { delay: 0, no_fix: 20s } }");
  await site.run(30, { nav: { latitude: null, longitude: null } });
  await site.run(3, { nav: HERE });
  await site.run(1, { nav: north(900) });
  await order(site, "drop");
  for (const nav of [HERE, HERE, north(5000), HERE, HERE]) {
    await site.run(1, { nav });
    await site.run(3, { nav: undefined });
    assert.deepEqual([site.value("anchor.state"), site.value("anchor.bow_latitude")], ["holding", 60]);
  }
  site.restart();
  await site.run(1, { nav: north(5000) });
  await site.run(5, { nav: HERE });
  assert.deepEqual(site.news(), []);
  await site.run(22, { nav: { latitude: null, longitude: null } });
  await order(site, "raise");
  await site.run(2);
  assert.deepEqual(site.news(), ["anchor.no_fix raised", "anchor.no_fix cleared"]);
});

Deno.test("lone stray fixes and silences neither raise a drag nor hide one", async () => {
  const steps = fc.array(fc.record({ stray: fc.nat(9000), bearing: fc.nat(359), lost: fc.boolean() }), {
    minLength: 12,
    maxLength: 40,
  });
  await check(fc.property(steps, fc.boolean(), fc.nat(5), (steps, isOutside, delay) => {
    const [swing, drop] = [new Swing(), { ...HERE, radius: 50, warning: 100, delay: 1000 * delay, since: 0 }];
    const truth = north(isOutside ? 60 : 40);
    const [bows, states] = [[], []];
    for (const { stray, bearing, lost } of steps) {
      for (const fix of [truth, moved(HERE, vectorOf(stray, bearing)), truth, ...lost ? [undefined] : []]) {
        if (fix) bows.push(fix);
        states.push(swing.judge(drop, fix && bows.slice(-3), 1000 * states.length).state);
      }
    }
    assert.equal(states.includes("dragging"), isOutside);
  }));
});

Deno.test("a day's track is thinned, and broken where the fix was lost", async () => {
  const seconds = Array.from({ length: 86_400 }, (_, i) => 1e9 + i).filter((second) =>
    second < 1e9 + 999 || second > 1e9 + 2000
  );
  const series = [(i) => 60 + i / 1e5, () => 25].map((value) => ({ seconds, values: seconds.map((_, i) => value(i)) }));
  const legs = await trackOf({ read: () => ({ series }) }, 1000 * (1e9 + 86_399));
  assert.deepEqual([legs.length, legs.flat().length < 3100, legs[1].at(-1)[0] - legs[1].at(-2)[0]], [2, true, 5000]);
});

Deno.test("a boat's config mistakes are named", () => {
  const source = `sources: [{ id: nav, type: nmea0183, connect: "udp://:10110" }]`;
  assert.deepEqual([configOf("{}").boat, configOf(source).boat, configOf(`${source}\nboat: false`).boat], [
    undefined,
    {},
    undefined,
  ]);
  configOf(`${source}\nalarms: [{ id: a, when: "anchor.distance > 9 and nav.drift > 1 and nav_battery_0.soc < 5" }]`);
  for (
    const [yaml, problem] of [
      [`outputs: [{ id: o, type: nmea0183, send_to: "udp://192.168.1.255" }]`, /go round for ever/],
      [`outputs: [{ id: o, type: nmea0183 }]`, /one of "listen"/],
      [`outputs: [{ id: o, type: nmea0183, listen: 10110 }]`, /tcp:\/\/0.0.0.0:10110/],
      [`boat: { draft: "1,8" }`, /not a length/],
      [`boat: { gps: nva }`, /Did you mean "nav"/],
      [`boat: { anchor: { notify: phone } }`, /No notifier is called/],
      [`alarms: [{ id: a, when: "nav.detph < 2" }]`, /Did you mean "depth"/],
    ]
  ) assert.throws(() => configOf(`${source}\n${yaml}`), problem);
});

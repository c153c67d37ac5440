import assert from "node:assert/strict";
import { Bench, bytesOf, sourcesOf } from "../../../tests/support/sources.ts";
import { Identities } from "../identities.ts";
import { formatSentence } from "../nmea0183/sentence.ts";
import { runMarine } from "./source.ts";

function running(keys, identities) {
  const talker = { lines: [], speak: () => bytesOf(talker.lines.map((line) => `${line}\r\n`).join("")), answer() {} };
  const bench = new Bench(identities).plug("/dev/bus", talker);
  runMarine(sourcesOf(`[{ id: boat, connect: /dev/bus, ${keys} }]`), bench.context);
  return Object.assign(bench, {
    hear: (seconds, ...lines) => (talker.lines = lines, bench.run(seconds)),
    metric: (id) => bench.bus.state().metrics[id],
  });
}

const [compass, pilot, empty] = ["HCHDM,100,M", "APHDM,104,M", "IIHDM,,M"].map((body) => formatSentence(body, []));
const battery = (source, volts) =>
  `0,6,127508,${source},255,8,00,${(100 * volts % 256).toString(16).padStart(2, "0")},0${
    100 * volts >> 8
  },00,00,ff,ff,ff`;
const claim = (source, name) => `0,6,60928,${source},255,8,0${name},00,00,00,00,00,00,00`;

Deno.test("a quantity keeps to one sender, moves when that falls silent, and is never wiped by an empty field", async () => {
  using bench = running("type: nmea0183");
  await bench.hear(12, compass, pilot, empty, formatSentence("IIMTW,,C", []), formatSentence("GPGSV", []), "noise");
  assert.deepEqual(bench.seen("boat", "heading"), [100]);
  assert.equal(bench.metric("boat.water_temperature"), undefined);
  assert.deepEqual(
    ["messages", "unknown_messages", "damaged_messages"].map((name) => bench.metric(`boat.${name}`).value),
    [55, 11, 11],
  );
  await bench.hear(7, pilot, empty);
  assert.deepEqual([bench.seen("boat", "heading"), bench.device("boat").status], [[100, 104], "online"]);
  await bench.hear(17);
  assert.deepEqual([bench.metric("boat.heading").stale, bench.device("boat").reason], [
    true,
    "Nothing arrives. Are the instruments switched on?",
  ]);

  for (const keys of ["prefer: ap", "ignore: HC"]) {
    using other = running(`type: nmea0183, ${keys}, variation: 4W`);
    await other.hear(3, compass, pilot);
    assert.deepEqual(other.seen("boat", "heading"), [100]);
    assert.deepEqual(other.seen("boat", "heading_magnetic"), [104]);
  }
});

Deno.test("two NMEA 2000 batteries with one instance never mix, through restarts and new addresses", async () => {
  const identities = new Identities();
  const volts = (bench) => ["boat_battery_0", "boat_battery_0_2"].map((id) => bench.seen(id, "voltage"));
  {
    using bench = running("type: nmea2000, names: { battery_0: House }", identities);
    await bench.hear(9, claim(5, 1), claim(6, 2), battery(5, 12), battery(6, 24));
    assert.deepEqual([volts(bench), bench.device("boat_battery_0").name], [[[12], [24]], "House"]);
  }
  {
    using bench = running("type: nmea2000", identities);
    await bench.hear(9, battery(6, 24), battery(5, 12));
    await bench.hear(3, claim(6, 1), claim(5, 2), battery(5, 24), battery(6, 12));
    assert.deepEqual(volts(bench), [[12], [24]]);
  }
  using bench = running("type: nmea2000", identities);
  await bench.hear(40, battery(5, 24), battery(77, 12));
  assert.deepEqual(volts(bench), [[12], [24]]);
});

Deno.test("a solar charger whose DC comes before its type never shows as a battery", async () => {
  using bench = running("type: nmea2000");
  await bench.hear(2, battery(9, 13));
  await bench.hear(6, battery(9, 13), "0,6,127506,9,255,9,ff,00,03,ff,ff,ff,ff,ff,ff");
  assert.deepEqual(Object.keys(bench.bus.state().devices), ["boat", "boat_solar_0"]);
});

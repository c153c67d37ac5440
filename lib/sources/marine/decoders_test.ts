import assert from "node:assert/strict";
import * as fc from "fast-check";
import { check } from "../../../tests/support/helpers.ts";
import { bytesOf, chunkSizes, cut, decoded } from "../../../tests/support/sources.ts";
import { isName, isValue } from "../../model/reading.ts";
import { framesOf, gpsLines } from "../../sim/marine_simulator.ts";
import { parityFlags } from "../../transport/serial.ts";
import { CAPTURE_READERS } from "../captures.ts";
import { formatSentence } from "../nmea0183/sentence.ts";
import { SENTENCES } from "../nmea0183/sentences.ts";
import { FastPackets } from "../nmea2000/fast_packets.ts";
import { NGT1_START, Ngt1Framer } from "../nmea2000/ngt1.ts";
import { PGNS } from "../nmea2000/pgns.ts";
import { DATAGRAMS } from "../seatalk/datagrams.ts";
import { ParityFramer } from "../seatalk/parity.ts";
import { readDelta } from "../signalk/decoder.ts";
import { decoderFor } from "./decoders.ts";
import { LineSplitter } from "./line_splitter.ts";
import { Refiner } from "./refine.ts";

const sentence = (body) => formatSentence(body, []);
const hex = (text) => Uint8Array.fromHex(text.replaceAll(" ", ""));
const read = async (type, content, options) =>
  (await decoded(CAPTURE_READERS[type], [Array.isArray(content) ? bytesOf(content.join("\r\n")) : content], {
    id: "b",
    ...options,
  }))
    .filter(({ note }) => !note).map((one) =>
      one.problem ?? (one.device === "b" ? one.values : { [one.device]: one.values })
    );

Deno.test("NMEA 0183: no fix and empty fields are missing, and a heading says which north it is from", async () => {
  assert.deepEqual(
    await read(
      "nmea0183",
      [
        "IIHDM,359.0,M",
        "GNRMC,120000,A,3351.500,S,15112.750,W,5.0,,010126,3.5,E,A",
        "IIHDG,357.0,1.0,E,0.0,E",
        "GPGLL,6005.071,N,02332.346,E,095559,V,N",
        "GPGLL,6005.071,N,02332.346,E,095559,A,E",
        "GPGGA,120000,0000.000,N,00000.000,E,1,00,,,,,,,",
        "GPGLL,6075.071,N,02332.346,E",
        "IIMWV,270,R,36,K,A",
        "IIMWV,270,R,36,K,V",
        "IIDPT,4.2,-1.1",
        "IIDBT,10.0,f,,M",
      ].map(sentence),
    ),
    [
      { heading_magnetic: 359, heading: 359, heading_reference: "magnetic" },
      {
        latitude: -33.8583333,
        longitude: -151.2125,
        speed_over_ground: 2.5722,
        course_over_ground: null,
        course_reference: null,
        variation: 3.5,
      },
      { heading_magnetic: 358, variation: null, heading: 1.5, heading_reference: "true" },
      { latitude: null, longitude: null },
      { latitude: null, longitude: null },
      { latitude: null, longitude: null, satellites: 0, hdop: null },
      { latitude: null, longitude: null },
      { wind_angle_apparent: -90, wind_speed_apparent: 10 },
      { wind_angle_apparent: null, wind_speed_apparent: null },
      { depth: 4.2, depth_offset: -1.1 },
      { depth: 3.048 },
    ],
  );
});

Deno.test("NMEA 0183: checksums, tag blocks and what loggers and bad adapters add", async () => {
  const good = sentence("SDDPT,12.5,");
  const depth = { depth: 12.5, depth_offset: null };
  assert.deepEqual(
    await read("nmea0183", [
      "$IIMTW,9.5,C",
      `\0\0${good.replace(/..$/, (sum) => sum.toLowerCase())}`,
      `1700000000000;N;${good}`,
      `\\s:sounder,c:1418172113*00\\${good}`,
      good.replace("12.5", "12.6"),
      "$SDDPT,12",
      "hello",
      `$GPTXT,${"x".repeat(3000)}`,
    ]),
    [
      { water_temperature: 9.5 },
      ...[depth, depth, depth],
      "Line 5: Its checksum is wrong.",
      "Line 6: It has no checksum.",
      "Line 7: This is not an NMEA 0183 sentence.",
      "Line 8: It is longer than the limit of 2000 characters.",
    ],
  );
  assert.deepEqual(await read("nmea0183", ["$IIMTW,9.5,C"], { require_checksums: true }), [
    "Line 1: It has no checksum.",
  ]);
});

Deno.test("XDR gives batteries and tanks by their names, or as the config says", async () => {
  const lines = [
    "IIXDR,U,12.85,V,BATTERY#0,I,-4.2,A,BATTERY#0,C,21.5,C,BATTERY#0",
    "YXXDR,V,62.5,P,FUEL#1,E,0.12,M,Fresh Water,P,101300,B,Baro",
    "IIXDR,U,13.1,V,UBAT2,I,2,A,IBAT2,G,88,,X1",
  ].map(sentence);
  const transducers = { "ubat2": "battery_bow", "IBAT2": "battery_bow", "X1": "battery_bow.soc" };
  assert.deepEqual(await read("nmea0183", lines, { transducers }), [
    { b_battery_0: { voltage: 12.85, current: -4.2, temperature: 21.5, power: -54 } },
    { b_tank_fuel_1: { level: 62.5, fluid: "fuel" } },
    { b_tank_fresh_water: { volume: 120, fluid: "fresh_water" } },
    { pressure: 1013 },
    { b_battery_bow: { voltage: 13.1, current: 2, soc: 88, power: 26.2 } },
  ]);
});

Deno.test("any position comes back from its sentence, however the stream is cut and its lines are ended", async () => {
  const degrees = (max) => fc.integer({ min: -max * 1e6, max: max * 1e6 }).filter(Boolean).map((n) => n / 1e6);
  await check(
    fc.property(
      degrees(89),
      degrees(179),
      chunkSizes,
      fc.constantFrom("\r\n", "\n", "\r", ""),
      (latitude, longitude, sizes, end) => {
        const lines = gpsLines({ position: { latitude, longitude }, overGround: { speed: 1, course: 2 } }, 1e9);
        const [splitter, decoder] = [new LineSplitter(), decoderFor("nmea0183", {})];
        const found = cut(bytesOf(lines.join(end) + end), sizes).flatMap((chunk) => splitter.push(chunk));
        assert.deepEqual(found, lines);
        for (
          const { values } of found.flatMap((line) => decoder.line(line).observations)
        ) {
          assert.ok(Math.abs(values.latitude - latitude) < 3e-7 && Math.abs(values.longitude - longitude) < 3e-7);
        }
      },
    ),
  );
});

Deno.test("SeaTalk: raw with either parity, and wrapped, with the cases that other decoders get wrong", async () => {
  assert.deepEqual(await read("seatalk", hex("FF 00 00 02 60 65 00")), [{ depth: 3.078 }]);
  assert.deepEqual(await read("seatalk", hex("00 02 FF 00 60 FF 00 65 FF 00 00"), { parity: "odd" }), [{
    depth: 3.078,
  }]);
  assert.deepEqual(await read("seatalk", hex("65 FF 00 20 01 FF 00 20 01 FF FF 00")), [
    "Message 1: A datagram was cut short, as when two instruments talk at once.",
    { speed_through_water: 13.1183 },
  ]);
  assert.deepEqual(
    await read(
      "seatalk",
      [
        "STALK,20,1,4,1",
        "STALK,20,01,04",
        "PSMDST,R,10,01,02,58",
        "PSMDST,C,86,11,07,F8",
        "PSMDST,11,01,8c,05",
        "STALK,00,02,04,65,00",
        "STALK,25,14,00,00,10,27,00",
        "STALK,50,02,21,B8,8B",
        "STALK,51,02,97,DC,85",
        "STALK,99,00,05",
        "STALK,9C,01,00,FE",
        "STALK,27,01,5A,00",
      ].map(sentence),
    ),
    [
      { speed_through_water: 13.3756 },
      "Line 2: SeaTalk datagram 20 has the wrong length.",
      { wind_angle_apparent: -60 },
      { wind_speed_apparent: 6.4306 },
      { depth: null },
      { log: 6553.6, trip: 100 },
      { latitude: -33.5, longitude: 151.25 },
      { variation: -5 },
      { heading_magnetic: 0, rudder: -2, heading: 355, heading_reference: "true" },
      { water_temperature: -1 },
    ],
  );
  assert.deepEqual(parityFlags("space", true), [
    "parenb",
    "-parodd",
    "cmspar",
    "inpck",
    "parmrk",
    "-ignpar",
    "-istrip",
  ]);
  assert.deepEqual(parityFlags("odd"), ["parenb", "parodd", "-cmspar"]);
});

const byte = fc.oneof(fc.nat(255), fc.constantFrom(0, 0xff, 0x10, 0x1b, 2, 3));

Deno.test("SeaTalk datagrams come back through either parity's marks, however the stream is cut", async () => {
  const datagram = fc.tuple(byte, fc.nat(15), fc.array(byte, { minLength: 1, maxLength: 16 }))
    .map(([command, high, rest]) => [command, high << 4 | rest.length - 1, ...rest]);
  await check(
    fc.property(fc.array(datagram), fc.constantFrom("space", "odd"), chunkSizes, (datagrams, parity, sizes) => {
      const wire = datagrams.flatMap((bytes) =>
        bytes.flatMap((value, i) => {
          const ones = [...value.toString(2)].filter((bit) => bit === "1").length + Number(i === 0);
          const isError = parity === "space" ? i === 0 : ones % 2 === 0;
          return isError ? [0xff, 0, value] : value === 0xff ? [0xff, 0xff] : [value];
        })
      );
      const framer = new ParityFramer(parity);
      assert.deepEqual(cut(Uint8Array.from(wire), sizes).flatMap((chunk) => framer.push(chunk)), datagrams);
    }),
  );
});

Deno.test("NMEA 2000: chargers, engines, temperatures, a solar charger's DC, and twins with one instance", async () => {
  const plain = (pgn, source, data) =>
    `2026-01-01T00:00:00Z,2,${pgn},${source},255,${hex(data).length},${data.replaceAll(" ", ",")}`;
  assert.deepEqual(
    await read("nmea2000", [
      plain(127507, 1, "01 00 05 01 ff ff"),
      plain(127488, 2, "00 40 1f ff ff 7f ff ff"),
      plain(127489, 2, "00 2f 06 ff ff e3 73 66 05 2a 00 58 02 00 00 ff ff ff ff ff 06 04 00 00 32 7f"),
      plain(130316, 3, "ff 02 07 5e 3a 04 ff ff"),
      plain(130312, 3, "ff 00 00 77 70 ff ff ff"),
      plain(127506, 4, "ff 05 03 ff ff ff ff ff ff"),
      plain(127508, 4, "05 46 05 32 00 ff ff ff"),
      "<0x19f21405> [8] 00 00 05 f6 ff ff ff ff",
      "  can0  19F21406   [8]  00 14 05 FF 7F FF FF FF",
      plain(129025, 7, "ff ff ff 7f ff ff ff 7f"),
      plain(127508, 4, "05"),
    ]),
    [
      { b_charger_1: { state: "float" } },
      { b_engine_0: { engine_speed: 2000 } },
      {
        b_engine_0: {
          oil_pressure: 1583,
          oil_temperature: null,
          coolant_temperature: 23.52,
          alternator_voltage: 13.82,
          fuel_rate: 4.2,
          run_time: 600,
          engine_load: 50,
          warnings: "over temperature, low oil pressure",
        },
      },
      { b_temperature_fridge_2: { temperature: 3.936 } },
      { water_temperature: 14.76 },
      { b_solar_5: { voltage: 13.5, current: 5, temperature: null, power: 67.5 } },
      { b_battery_0: { voltage: 12.8, current: -1, temperature: null, power: -12.8 } },
      { b_battery_0_2: { voltage: 13, current: null, temperature: null, power: null } },
      { latitude: null, longitude: null },
      "Line 11: PGN 127508 is too short.",
    ],
  );
});

Deno.test("fast packets are joined through other senders' frames, and never from a part", async () => {
  const message = fc.array(fc.nat(255), { minLength: 9, maxLength: 223 });
  await check(fc.property(message, message, fc.nat(7), fc.option(fc.nat()), (a, b, sequence, lost) => {
    const [first, second] = [a, b].map((bytes) => framesOf(bytes, sequence));
    const frames = [first.filter((_, i) => lost === null || i !== lost % first.length), second];
    const [packets, whole] = [new FastPackets(), [[], []]];
    for (let i = 0; i < 32; i++) {
      frames.forEach((own, source) => {
        const joined = own[i] && packets.take({ pgn: 127506, source, data: Uint8Array.from(own[i]) });
        if (joined) whole[source].push([...joined]);
      });
    }
    assert.deepEqual(whole, [lost === null ? [a] : [], [b]]);
  }));
});

Deno.test("an NGT-1's frames come back from the wire and from a log, however they are cut", async () => {
  assert.equal(NGT1_START.slice(2, -2).reduce((sum, value) => sum + value) % 256, 0);
  await check(
    fc.property(fc.array(fc.array(byte, { maxLength: 223 })), fc.boolean(), chunkSizes, (messages, ebl, sizes) => {
      const doubled = (bytes, special) => bytes.flatMap((value) => value === special ? [value, value] : [value]);
      const wire = messages.flatMap((data) => {
        const body = [0x93, 11 + data.length, 2, 0x14, 0xf2, 1, 255, 0x10, 0, 0, 0, 0, data.length, ...data];
        const frame = [0x10, 2, ...doubled([...body, -body.reduce((sum, value) => sum + value) & 255], 0x10), 0x10, 3];
        return ebl ? [0x1b, 1, 3, 0x10, 0x1b, 0x1b, 0x1b, 0x0a, ...doubled(frame, 0x1b)] : frame;
      });
      const framer = new Ngt1Framer(ebl);
      assert.deepEqual(
        cut(Uint8Array.from(wire), sizes).flatMap((chunk) => framer.push(chunk)),
        messages.map((data) => ({ pgn: 127508, source: 16, data: Uint8Array.from(data), joined: true })),
      );
    }),
  );
});

Deno.test("a Signal K delta gives the own vessel's values in our units, and nothing of other ships", () => {
  const values = Object.entries({
    "electrical.batteries.houseBank.capacity.stateOfCharge": 0.875,
    "tanks.freshWater.0.capacity": 0.2,
    "electrical.solar.279.chargingMode": "acceptance",
    "environment.wind.angleApparent": -Math.PI / 4,
    "navigation.position": null,
    "sails.inventory": {},
  }).map(([path, value]) => ({ path, value }));
  const delta = { context: "vessels.me", updates: [{ source: { label: "n2k", src: "3" }, values }, { meta: [] }] };
  assert.deepEqual(
    readDelta(delta, "vessels.me").map(({ observations: [one] = [] }) => [one?.part?.name, one?.values]),
    [
      ["battery_house_bank", { soc: 87.5 }],
      ["tank_fresh_water_0", { capacity: 200, fluid: "fresh_water" }],
      ["solar_279", { state: "absorption" }],
      [undefined, { wind_angle_apparent: -45 }],
      [undefined, { latitude: null, longitude: null }],
      [undefined, undefined],
    ],
  );
  assert.deepEqual(readDelta(delta, "vessels.other"), []);
});

Deno.test("whatever arrives, each marine decoder gives valid names and values or a problem", async () => {
  const field = fc.oneof(
    fc.constantFrom("", ..."ANEWMVUPCRT", "1e999", "-0", "5310.8", "constructor"),
    fc.string(),
    fc.double().map(String),
  );
  const asHex = (bytes) => bytes.map((value) => value.toString(16).padStart(2, "0"));
  const inputs = fc.oneof(
    fc.tuple(fc.constantFrom(...Object.keys(SENTENCES), "XDR", "VDO"), fc.array(field, { maxLength: 14, size: "max" }))
      .map(([type, fields]) => decoderFor("nmea0183", {}).line(formatSentence(`II${type}`, fields))),
    fc.tuple(fc.constantFrom(...Object.entries(DATAGRAMS)), fc.array(byte, { minLength: 9 })).map((
      [[command, [length]], rest],
    ) =>
      decoderFor("seatalk", {}).line(
        formatSentence("STALK", asHex([+command, rest[0] & 0xf0 | length - 3, ...rest.slice(2, length)])),
      )
    ),
    fc.tuple(fc.constantFrom(...Object.keys(PGNS)), fc.array(byte, { minLength: 1, maxLength: 44, size: "max" }))
      .map(([pgn, data]) => decoderFor("nmea2000", {}).line(`0,2,${pgn},1,255,${data.length},${asHex(data)}`)),
    fc.tuple(fc.string(), fc.jsonValue(), fc.jsonValue()).map(([id, value, source]) =>
      readDelta({ updates: [{ source, values: [{ path: `electrical.batteries.${id}.voltage`, value }] }, value] })[0]
    ),
  );
  await check(
    fc.property(inputs, (outcome) => {
      for (const { part, values } of outcome?.observations?.map((one) => new Refiner().refine(one)) ?? []) {
        assert.ok(!part || isName(`${"a".repeat(32)}_${part.name}`), part?.name);
        for (const [quantity, value] of Object.entries(values)) assert.ok(isName(quantity) && isValue(value), quantity);
      }
    }),
    3000,
  );
});

Deno.test("an NMEA 2000 line reads the same with tabs or no-break spaces", () => {
  for (const space of [" ", "\t", "\u00a0"]) {
    const line = "12:00:00.000 R 0DF50B23 00 F4 01 00 00 00 00 FF".replaceAll(" ", space);
    assert.equal(decoderFor("nmea2000", {}).line(line).observations[0].values.depth, 5);
  }
});

import assert from "node:assert/strict";
import * as fc from "fast-check";
import { gzipSync } from "node:zlib";
import { check, seconds, tempFolder } from "../../tests/support/helpers.ts";
import { TempHistory } from "../../tests/support/history.ts";
import { InputError } from "../util/errors.ts";
import { readStamp } from "./dates.ts";
import { importCsv } from "./import_csv.ts";
import { csvHeader, rawCsvRows } from "./write_csv.ts";

async function read(content, options = {}) {
  using folder = tempFolder();
  Deno.writeFileSync(
    `${folder.path}/log.csv`,
    typeof content === "string" ? new TextEncoder().encode(content) : content,
  );
  const [readings, units] = [[], {}];
  const target = {
    devices: () => [],
    setUnit: (metric, unit) => units[metric] = unit,
    write: (batch) => readings.push(...batch),
  };
  const { notes } = await importCsv(`${folder.path}/log.csv`, target, {
    device: "d",
    siteTimezone: "Europe/Helsinki",
    latest: 4e12,
    ...options,
  });
  return { readings, units, notes };
}

const timesIn = async (lines, options) =>
  (await read(`time,x\n${lines.map((line) => `${line},1`).join("\n")}`, options)).readings.map(({ time }) =>
    new Date(time).toISOString().slice(0, 16)
  );

const EXPECTED = [
  {
    device: "d",
    time: Date.parse("2026-04-13T09:00:00Z"),
    values: { power: 1234.5, temperature: -2.5, state: "käynnissä" },
  },
  { device: "d", time: Date.parse("2026-04-13T10:00:30Z"), values: { power: 0, state: "off" } },
];

Deno.test("a log reads the same however a spreadsheet saved it", async () => {
  const clean =
    "time,power,temperature,state\n2026-04-13T09:00:00Z,1234.5,-2.5,käynnissä\n2026-04-13T10:00:30Z,0,,off\n";
  const european =
    `Loki "mökki;;;\r\nDate;13.4.2026;;\r\n;;;\r\nAika;Power (W);Temperature [°C];State\r\n13.4.2026 12.00.00;1 234,5;-2,5;käynnissä\r\n;;;\r\n13.4.2026 13.00.30;0;#N/A;off\r\n`;
  const files = {
    clean,
    european,
    marked: `\ufeff${clean}`,
    gzipped: gzipSync(clean),
    legacy: Uint8Array.from(european, (char) => char.charCodeAt(0)),
    utf16: new Uint8Array(
      Uint16Array.from(`\ufeff${clean.replaceAll(",", "\t")}`, (char) => char.charCodeAt(0)).buffer,
    ),
    oldMac: clean.replaceAll("\n", "\r").trim(),
    spaced: `sep=,\n${clean.replaceAll(",", " , ")}\n\n`,
    american:
      `Date,Time,Power (kW),Temperature (°F),State,\n4/13/2026,12:00 PM,1.2345,27.5,käynnissä,\n4/13/2026,1:00:30 PM,0,NaN,off,`,
    grouped:
      `,Time (UTC),POWER,Temperature,state\n,,W,°C,\n0,"Apr 13, 2026 09:00","1,234.50 W",−2.5,käynnissä\n1,13-Apr-26 10:00:30,0,-,off`,
  };
  for (const [name, content] of Object.entries(files)) assert.deepEqual((await read(content)).readings, EXPECTED, name);
});

Deno.test("the usual spellings of a time all mean that time", () => {
  const wall = [
    "2026-04-13 21:05",
    "2026/4/13 21:05:00",
    "13.04.26 21:05",
    "13/04/2026 9:05 pm",
    "Mon, 13 Apr 2026 21:05:00",
    "April 13th, 2026 at 9:05 PM",
    "20260413T210500",
    "20260413210500",
    "46125.878472222",
  ];
  const zoned = [
    "2026-04-13T21:05:00.000Z",
    "2026-04-14 00:05+03",
    "2026-04-13 16:05:00 -0500",
    "2026-04-13 21:05 UTC",
    "1776114300",
    "1776114300000",
    "1776114300000000000",
    "1,776,114,300",
    "1776114300.0",
  ];
  for (const text of [...wall, ...zoned]) {
    assert.deepEqual(readStamp(text), { ms: Date.parse("2026-04-13T21:05Z"), zoned: zoned.includes(text) }, text);
  }
  for (const text of ["2026-02-30", "2026-04-13 25:00", "13 Foo 2026", "17", "12:00", "1.77611E+09"]) {
    assert.throws(() => readStamp(text), InputError, text);
  }
});

Deno.test("an ambiguous date or number is settled by the rest of the file, or refused with the flag that settles it", async () => {
  await assert.rejects(timesIn(["01/02/2026 12:00"]), /line 2: .*--date-order dmy or --date-order mdy/);
  assert.deepEqual(await timesIn(["01/02/2026 12:00"], { dateOrder: "mdy" }), ["2026-01-02T10:00"]);
  assert.deepEqual(await timesIn(["01/02/2026 12:00", "13/02/2026 12:00"]), ["2026-02-01T10:00", "2026-02-13T10:00"]);
  await assert.rejects(timesIn(["13/02/2026 12:00", "02/14/2026 12:00"]), /line 3/);
  const first = async (text, options) => (await read(text, options)).readings[0].values.x;
  await assert.rejects(first("time;x\n2026-01-01;1,234"), /--decimal/);
  assert.equal(await first("time;x\n2026-01-01;1,234", { decimal: "." }), 1234);
  assert.equal(await first("time;x\n2026-01-01;1.234\n2026-01-02;0,5"), 1234);
  assert.equal(await first("time,x\n2026-01-01,1.234"), 1.234);
});

Deno.test("local times follow the rows through the hour that repeats, and one that never was is refused", async () => {
  const night = ["02:30", "03:00", "03:30", "03:00", "03:30", "04:00"].map((time) => `2025-10-26 ${time}`);
  const utc = ["25T23:30", "26T00:00", "26T00:30", "26T01:00", "26T01:30", "26T02:00"].map((time) => `2025-10-${time}`);
  assert.deepEqual(await timesIn(night), utc);
  assert.deepEqual((await timesIn(["2025-10-26 04:30", ...night.toReversed()])).slice(1), utc.toReversed());
  await assert.rejects(timesIn(["2025-03-30 03:30"]), /does not exist in Europe\/Helsinki.*--timezone/);
});

Deno.test("a text in the rows is never taken for the header", async () => {
  const { readings } = await read('time,x,y\n2026-01-01,"a\nb",time\n2026-01-02,c,,\n');
  assert.deepEqual(readings.map(({ values }) => values), [{ x: "a\nb", y: "time" }, { x: "c" }]);
});

Deno.test("a bad row or header is named by its line", async () => {
  const good = "time,x,y\n2026-01-01,1,2\n\n";
  const cases = [
    [`${good}2026-01-02,oops,2`, /line 4: "oops" is not a number/],
    [`time,x\n2026-01-01,l2\n2026-01-02,12`, /"l2" on line 2 is not a number/],
    [`${good}2026-01-02,1.2.3,2`, /line 4: "1.2.3"/],
    [`${good}2026-01-02,1e999,2`, /line 4: "1e999"/],
    [`${good}2026-01-02,1`, /line 4: This row has 2 cells/],
    [`${good}2026-01-02,1,5,2`, /line 4: .*decimal comma/],
    [`${good}Total,1,2`, /line 4: "Total" is not a date/],
    [`${good},1,2`, /line 4: .*no time/],
    [`${good}2126-01-02,1,2`, /line 4: .*future/],
    [`${good}2026-01-02,"1,2\n2026-01-03,1,2\n`, /line 4: A quote/],
    ["time,x,X\n", /line 1: .*both d.x/],
    ["time,voltage (A)\n", /line 1: .*d.voltage is in V/],
    ["a,b\n1,2", /no header with a "time" column/],
    ["", /is empty/],
    [Uint8Array.from("time,x\n2026-01-01,\xc3\xa4 \xe4\n", (char) => char.charCodeAt(0)), /partly UTF-8.*--encoding/],
    ["PK\x03\x04", /Save it as CSV/],
    [`time,x\n${"1".repeat(3e6)}`, /1 MiB/],
    [gzipSync(good.repeat(500)).subarray(0, 40), /cut short/],
    [gzipSync(new Uint8Array(5e7).fill(10)), /packed size/],
  ];
  for (const [content, pattern] of cases) {
    await assert.rejects(
      read(content),
      (error) => error instanceof InputError && Boolean(assert.match(error.message, pattern) ?? true),
    );
  }
  await assert.rejects(read(good, { device: undefined }), /Add --device/);
});

Deno.test("export then import gives the same values, and no text can become a formula", async () => {
  const tricky = fc.constantFrom(
    "=1+1",
    "+1",
    "-1",
    "@x",
    "\t=x",
    "a;=b",
    "'",
    "",
    " ",
    "12",
    "1,5",
    "24V",
    "NaN",
    "n/a",
    "a\r\nb",
    '"',
    "#",
    "time",
  );
  const value = fc.oneof(
    fc.double({ noNaN: true, noDefaultInfinity: true }),
    fc.integer().map((n) => n / 1000),
    fc.string({ unit: "grapheme" }),
    tricky,
  );
  const rows = fc.array(
    fc.dictionary(fc.constantFrom("x", "y", "time"), value, { minKeys: 1, noNullPrototype: true }),
    { minLength: 1, maxLength: 6 },
  );
  await check(
    fc.asyncProperty(rows, async (list) => {
      using file = new TempHistory();
      const readings = list.map((values, i) => ({
        device: "d",
        time: (seconds("2026-01-01") + 59 * i) * 1000,
        values,
      }));
      file.write(readings);
      const metrics = file.catalog.metrics.map(({ id }) => id);
      const csv = csvHeader(metrics) + (await Array.fromAsync(rawCsvRows(file, metrics, 0, 2e9))).join("");
      assert.deepEqual((await read(csv)).readings, readings);
      assert.doesNotMatch(csv.replace(/"'?(?:[^"=+@-]|"")(?:[^"]|"")*"/g, "quoted"), /(^|[,;\n])"?\s*([=+@]|-(?!\d))/);
    }),
    300,
  );
});

Deno.test("a file mangled anywhere is read or refused, never a crash", async () => {
  const clean = "title\ntime;a (W);b\n01.02.2026 10:00;1,5;on\n02.02.2026 10:00;2;off\n";
  await check(
    fc.asyncProperty(
      fc.nat(clean.length),
      fc.nat(12),
      fc.string({ unit: fc.constantFrom(...";,.\"\n\r\0 -:/(1e#'"), maxLength: 4 }),
      async (at, cut, text) => {
        await read(clean.slice(0, at) + text + clean.slice(at + cut)).then(
          ({ readings }) => assert.ok(readings.every(({ time }) => Number.isInteger(time) && time >= 0)),
          (error) => assert.ok(error instanceof InputError, error.stack),
        );
      },
    ),
    400,
  );
});

import assert from "node:assert/strict";
import * as fc from "fast-check";
import { check, samplePath, testWith } from "../../tests/support/helpers.ts";
import { readContent, readImport, workbook, zipOf } from "../../tests/support/imports.ts";
import { jsonSample } from "../../tests/support/sources.ts";
import { InputError } from "../util/errors.ts";

const T = ["2024-06-01T00:00:00Z", "2024-06-01T01:00:00Z", "2024-06-01T02:00:00Z"];
const listed = ({ values }) =>
  Object.fromEntries(Object.entries(values).map(([metric, byTime]) => [metric, Object.values(byTime)]));
const refuses = (content, flags, pattern) =>
  assert.rejects(
    readContent(content, flags),
    (error) => error instanceof InputError && !assert.match(error.message, pattern),
  );

testWith(
  { sample: "imports/expected.json" },
  "each tool's export gives its values, in its units, at the true times",
  async () => {
    for (
      const [name, { site_timezone: siteTimezone, values: expected }] of Object.entries(
        jsonSample("imports/expected.json"),
      )
    ) {
      const { columns, values } = await readImport(samplePath(`imports/${name}`), { siteTimezone, device: "cabin" });
      assert.deepEqual(columns.filter(({ metric }) => metric && !metric.startsWith("cabin")), [], name);
      for (const { column, unit, at } of expected) {
        const found = columns.find((one) => one.column === column);
        assert.ok(found, `${name}: ${column} is not among ${columns.map((one) => one.column)}`);
        if (unit) assert.equal(found.unit, unit, column);
        for (const [time, value] of Object.entries(at)) {
          const instant = time.length > 10
            ? time
            : Temporal.PlainDate.from(time).toZonedDateTime(siteTimezone).toInstant().toString();
          assert.equal(values[found.metric][instant] ?? null, value, `${name}: ${column} at ${time}`);
        }
      }
    }
  },
);

Deno.test("a unit is found wherever a heading has it, and a phase, a number or a word is no unit", async () => {
  for (
    const [headings, ...expected] of [
      ["Power kW", "power W"],
      ["Temp °F", "temp °C"],
      ["Bank V,Bank A,Charge current A", "bank V", "bank_a ", "charge_current A"],
      ["Current A,Current B", "current_a ", "current_b "],
      ["Voltage (A),Voltage (B),Voltage (C)", "phase_a_voltage V", "phase_b_voltage V", "phase_c_voltage V"],
      ["Active power W (A),Temp (C)", "phase_a_active_power W", "temp °C"],
      ["Voltage (min),Voltage (max),Run time (min)", "min_voltage V", "max_voltage V", "run_time min"],
      ["Load in kW,Solar / W,kW,Shunt [288]", "load W", "solar W", "power W", "shunt_288 "],
      ["Load (kW),load_kw,outw_a,Sun (W/m2)", "load kW", "load_kw kW", "outw_a ", "sun W/m2"],
      ["Battery power (%),Load (W),Load (%)", "battery_power_percent %", "load W", "load_percent %"],
    ]
  ) {
    const { columns } = await readContent(`time,${headings}\n${T[0]}${",1".repeat(expected.length)}`);
    assert.deepEqual(columns.map(({ metric, unit }) => `${metric.slice(2)} ${unit}`), expected);
  }
});

Deno.test("each cell may have its own unit, but not one of another kind", async () => {
  const file = (...cells) => `time,Load\n${cells.map((cell, i) => `${T[i]},${cell}`).join("\n")}`;
  assert.deepEqual(listed(await readContent(file("1.20 kW", "950 W", "0"))), { "d.load": [1200, 950, 0] });
  await refuses(file("950 W", "12 V"), {}, /line 3: .*is in "V"/);
  await refuses(file("950 W", "1 kW", "5"), {}, /line 4: "5" has no unit/);
});

Deno.test("a table reads the same wide, long, across, or under several header rows", async () => {
  const expected = { "d_east.power": [1000, 2000, 3000], "d_west.power": [4000, 5000, 6000] };
  const long = (row) =>
    ["east", "west"].flatMap((device, d) => T.map((time, i) => row(time, device, 3 * d + i + 1))).join("\n");
  const wide = T.map((time, i) => `${time},${i + 1},${i + 4}`).join("\n");
  for (
    const text of [
      `time,East,West\n,Power,Power\n,kW,kW\n${wide}`,
      `,East,West\ntime,Power (kW),Power (kW)\n${wide}`,
      `time,device,metric,value,unit\n${long((time, device, kw) => `${time},${device},power,${kw},kW`)}`,
      `Inverter SN,Updated at,Power (kW)\n${long((time, device, kw) => `${device},${time},${kw}`)}`,
      `tags,time,power\n${long((time, device, kw) => `array=${device},${Date.parse(time)}000000,${1000 * kw}`)}`,
      `Report\nDevice;Quantity;Unit;${T.join(";")}\nEast;Power;kW;1;2;3\nWest;Power;kW;4,0;5;6`,
    ]
  ) assert.deepEqual(listed(await readContent(text)), expected, text);
});

Deno.test("a series and its unit are found in whichever column a tool puts them", async () => {
  const ns = (i) => `${Date.parse(T[i])}000000`;
  for (
    const [text, expected] of [
      [`name,time,domain,entity_id,value\nkW,${ns(0)},sensor,roof,2`, { "d.roof": [2000] }],
      [`name,tags,time,mean\nkW,entity_id=roof,${ns(0)},2`, { "d.roof": [2000] }],
      [`name,time,combined\nPV power,${ns(0)},2`, { "d.combined_pv_power": [2] }],
      [`Time,kW.mean,solar:use_kw,Well (kWatts)\n${T[0]},1,2,3`, {
        "d.power": [1000],
        "d.solar_use_kw": [2],
        "d.well": [3],
      }],
      [`Read Value,Kind,Time\n${T.map((time) => `1,In (kW),${time}\n2,Out (kW),${time}`).join("\n")}`, {
        "d.in": [1000, 1000, 1000],
        "d.out": [2000, 2000, 2000],
      }],
      [`No.,Load W\n1,5,2024/6/1  0:0:0\n2,6,2024/6/1  0:10:0`, { "d.no": [1, 2], "d.load": [5, 6] }],
    ]
  ) assert.deepEqual(listed(await readContent(text)), expected, text);
});

Deno.test("one odd column does not cost a tool's export the rest", async () => {
  const header =
    "timestamp,Gateway [0],Gateway [0],Gateway [0],Gateway [0],Meter [1]\nUTC (+00:00),Relay,Relay,Версия,Address,Power\n,,,,,k W";
  const read = await readContent(
    `${header}\n2024-06-01 00:00,Open,Closed,v3.1,192.168.1.5,1\n2024-06-01 00:01,Open,Open,3.2,192.168.1.5,inf`,
  );
  assert.deepEqual(listed(read), {
    "d_gateway_0.relay": ["Open", "Open"],
    "d_gateway_0.no_2_relay": ["Closed", "Open"],
    "d_gateway_0.column_3": ["v3.1", 3.2],
    "d_gateway_0.address": ["192.168.1.5", "192.168.1.5"],
    "d_meter_1.power": [1000],
  });
});

Deno.test("devices whose rows first meet far into a file are refused, not merged", async () => {
  const rows = (device) => Array.from({ length: 600 }, (_, i) => `${1717200000 + 60 * i},${device},${i}`).join("\n");
  const text = `time,device,power\n${rows("east")}\n${rows("west")}`;
  await refuses(text, {}, /line 602: .*--series-column "device"/);
  assert.deepEqual(Object.keys((await readContent(text, { seriesColumn: "device" })).values), [
    "d_east.power",
    "d_west.power",
  ]);
});

Deno.test("Home Assistant's entities are apart, on the device that is given, and hold until they have no value", async () => {
  const rows = [["sensor.pump", 5, 0], ["sensor.pump", "unavailable", 3], ["sensor.pump", 6, 4], [
    "switch.pump",
    "on",
    0,
  ], ["switch.pump", "unknown", 20]];
  const text = `entity_id,state,last_changed\n${
    rows.map(([id, state, hour]) => `${id},${state},2024-06-01T${String(hour).padStart(2, "0")}:00:00Z`).join("\n")
  }`;
  const read = await readContent(text);
  assert.deepEqual(listed(read), { "d.pump": [5, 6], "d.switch_pump": ["on"] });
  assert.deepEqual(read.held["d.pump"], [[T[0], "2024-06-01T03:00:00Z"], [
    "2024-06-01T04:00:00Z",
    "2024-06-01T20:00:01Z",
  ]]);
  const wide = `time,sensor.battery_voltage,wind.power\n${T[0]},12,3`;
  assert.deepEqual(Object.keys((await readContent(wide)).values), ["d.battery_voltage", "wind.power"]);
  assert.deepEqual(Object.keys((await readContent(wide, { device: undefined })).values), [
    "sensor.battery_voltage",
    "wind.power",
  ]);

  const influx = `,result,table,_time,_value,_field,_measurement,domain,entity_id\n,,0,${
    T[0]
  },1.5,value,kW,sensor,roof`;
  assert.deepEqual(listed(await readContent(influx)), { "d.roof": [1500] });
});

Deno.test("a day's row of half hours, a month's row, and a time under any heading", async () => {
  const halves = Array.from({ length: 48 }, (_, i) => `${String(i >> 1).padStart(2, "0")}:${i % 2 ? "30" : "00"}`);
  const matrix = await readContent(`Date,${halves}\n2024-06-01,${halves.map((_, i) => i % 3)}`, { unit: "value=kWh" });
  assert.deepEqual([matrix.count, matrix.from, matrix.columns[0].metric], [
    48,
    Date.parse("2024-05-31T21:00Z"),
    "d.value_per_30min",
  ]);
  const months = await readContent("Kuukausi;Tuotto kWh\n2024-01;20\n2024-02;90\n2024-03;70,5\nTotal;180,5");
  assert.deepEqual(months.held, { "d.tuotto_per_month": [["2023-12-31T22:00:00Z", "2024-03-31T21:00:00Z"]] });
  const { columns } = await readContent(`Interval start,Interval end,Use (W)\n${T[0]},${T[1]},5\n${T[1]},${T[2]},6`);
  assert.deepEqual(columns.map(({ metric }) => metric), [undefined, "d.use"]);
});

Deno.test("a header of many rows above a row of units, which also gives the order of its dates", async () => {
  const header =
    ";SN: 2000000001;SN: 2000000001\n;Model 4;Model 4\n;2000000001;2000000001\n;Total yield;Power\n;Counter;Analog";
  const read = await readContent(
    `sep=;\nVersion 1\n\n${header}\ndd/MM/yyyy HH:mm;kWh;kW\n01/05/2024 12:00;700,5;1,5\n01/05/2024 12:05;700,6;1,25`,
  );
  assert.deepEqual(listed(read), { "d_sn_2000000001.energy": [700.5, 700.6], "d_sn_2000000001.power": [1500, 1250] });
  assert.equal(read.from, Date.parse("2024-05-01T09:00Z"));
});

Deno.test("a utility's table has its time of day and its unit in columns of their own", async () => {
  const rows = [1.5, 0.5, 1].map((kwh, hour) => `Electric,2024-06-01,0${hour}:00,0${hour}:59,${kwh},kWh`).join("\n");
  const text = `Name,Someone\n\nTYPE,DATE,START TIME,END TIME,USAGE,UNITS,NOTES\n${rows}`;
  assert.deepEqual(listed(await readContent(text, { skip: "type" })), { "d.usage_per_hour": [1.5, 0.5, 1] });
  await refuses(`${text}\nGas,2024-06-01,03:00,03:59,2,therms`, {}, /line 7: This row is in "therms"/);
  await refuses(
    "Date,Hour,Use kWh\n2024-06-01,1,0.5\n2024-06-01,2,0.2\n2024-06-02,1,0.4",
    {},
    /two amounts for the day/,
  );
});

Deno.test("rows that run on over midnight show which number is the day", async () => {
  const { from } = await readContent("time,x\n01/02/2024 23:00,1\n02/02/2024 00:00,2");
  assert.equal(from, Date.parse("2024-02-01T21:00Z"));
  await refuses("date,x\n01/02/2024,1\n02/02/2024,2", {}, /--date-order/);
});

Deno.test("flags map, skip and explain columns, and one that fits no column is a mistake", async () => {
  const text = `time,Batt,PV,Note\n${T.map((time, i) => `${time},${12_000 + i},${[200, 900, 100][i]},x`).join("\n")}`;
  const flags = {
    map: ["batt=house.voltage", "PV=solar.power"],
    unit: ["Batt=mV", "pv=Wh"],
    skip: "No*",
    stored: { "solar.power": "W" },
  };
  assert.deepEqual(listed(await readContent(text, flags)), {
    "house.voltage": [12, 12.001, 12.002],
    "solar.energy_per_hour": [0.2, 0.9, 0.1],
  });
  await refuses(text, { skip: "Notes" }, /--skip: The file has no column "Notes"\. Did you mean "Note"/);
  await refuses(text, { map: "Batt" }, /--map: Write the column, =/);
  await refuses(text, { map: ["Batt=a.x", "PV=a.x"] }, /both a\.x/);
  await refuses(text, { map: "Batt=house.voltage", unit: "Batt=kW" }, /house.voltage is in V/);
});

Deno.test("a workbook's dates, times and percentages are what its cells show", async () => {
  const log = [["Date", "Time", "SOC", "Volts", "Note"], [[1, 45444], [2, 0.5], [3, 0.585], 12.345, 'a, "b"'], [
    [1, 45444],
    [2, 0.5416666666],
    [3, 0.6],
    "12,5",
    null,
  ]];
  const read = await readContent(workbook({ About: [["Made by", "me"], ["For", "you"]], Log: log }));
  assert.deepEqual(listed(read), { "d.soc": [58.5, 60], "d.volts": [12.345, 12.5], "d.note": ['a, "b"'] });
  assert.deepEqual(Object.keys(read.values["d.soc"]), ["2024-06-01T09:00:00Z", "2024-06-01T10:00:00Z"]);
  await refuses(workbook({ May: log, June: log }), {}, /--sheet with one of: "May", "June"/);
  assert.equal((await readContent(workbook({ May: log, June: log.slice(0, 2) }), { sheet: "june" })).count, 3);
  assert.equal((await readContent(workbook({ A: log.slice(0, 2), B: [log[0], log[2]] }), { sheet: "*" })).count, 5);
  await refuses(workbook({ Log: [...log, ["soon", null, 1, 1]] }), {}, /line 4: "soon" is not a date/);
  assert.equal((await readContent(zipOf({ "export/log.csv": `time,x\n${T[0]},1` }))).count, 1);
});

Deno.test("an archive past a limit is refused with that limit", async () => {
  await refuses(zipOf({ "xl/workbook.xml": new Uint8Array(65 * 2 ** 20) }), {}, /limit of 64 MiB/);
  await refuses(
    workbook({ Far: `<row r="900000"><c r="XFD900000"><v>1</v></c></row>` }),
    {},
    /limit of 5,000,000 cells/,
  );
});

Deno.test("a file of any shape, mangled anywhere, is read or refused, never a crash", async () => {
  const bytesOf = (text) => new TextEncoder().encode(text);
  const files = [
    `timestamp,A [1],A [1]\nEurope/Oslo (+02:00),Yield today,User yield\n,kWh,kWh\n2024-06-01 10:00,1,400\n2024-06-01 11:00,2,401`,
    `#group,false,false,true\n,_time,_value,_field\n,${
      T[0]
    },1,energy\n\n#group,false,true,false\n,_time,_field,_value\n,${T[1]},b,x`,
    `entity_id,type,unit,${T}\nsensor.a,solar,kWh,1,,3\n,calculated_b,kWh,1,2,3`,
    `entity_id,state,last_changed,unit\nsensor.a,1,${T[0]},W\nsensor.a,unknown,${T[1]},kW`,
  ].map(bytesOf).concat([workbook({ Log: [["Time", "x"], [[1, 45444.5], 1]] })]);
  const text = fc.string({ unit: fc.constantFrom(...";,.\"\n -:/(1#'_"), maxLength: 3 });
  await check(
    fc.asyncProperty(fc.constantFrom(...files), fc.nat(2000), fc.nat(12), text, (file, place, cut, put) => {
      const at = place % file.length;
      return readContent(Uint8Array.of(...file.subarray(0, at), ...bytesOf(put), ...file.subarray(at + cut)))
        .then(
          ({ columns }) => assert.ok(columns.every(({ meaning }) => meaning)),
          (error) => assert.ok(error instanceof InputError, error.stack),
        );
    }),
    300,
  );
});

import assert from "node:assert/strict";
import { readContent, workbook } from "../../../../tests/support/imports.ts";
import { proposedDevice } from "./choices.ts";
import { columnIn, questionIn } from "./questions.ts";
import { withoutFlags } from "./words.ts";

const NAME = 'my --sheet "log". Add --unit.csv';
const LONG = `Yield --decimal ${"of the roof ".repeat(6)}(kWh)`;
const SHEET = [["time", "v"], ["2024-01-01T10:00", 1]];
const rowsOf = (device) => Array.from({ length: 2000 }, (_, i) => `${1_700_000_000 + 60 * i},${device},1`);

/** A file that the reader refuses, what the page asks, the answer, and what had been said before. */
const REFUSED = [
  [
    "time,PV energy\n2024-01-01T10:00,1000\n2024-01-01T11:00,9000\n2024-01-01T12:00,19000\n2024-01-01T13:00,29000",
    /“PV energy”/,
    "Wh",
    {
      meaning: ["counter"],
    },
  ],
  [workbook({ East: SHEET, West: [["time", "w"], SHEET[1]] }), /Which sheet/, "West", { sheet: "*" }],
  ["time,v\n01/02/2024 10:00,1", /first in its dates/, "dmy"],
  ["time;v\n2024-01-01T10:00;1,234", /decimals/, "comma"],
  ["time,v\n2024-03-31 03:30,1", /time zone/, "UTC"],
  [`time,${LONG}\n2024-01-01T10:00,1\n2024-01-01T11:00,2`, /numbers in “Yield/, "amount"],
  ["time,Yield (kWh)\n2024-01-01T10:00,1", /How long/, "hour", { meaning: ["amount"] }],
  [workbook({ "East, 1": SHEET, West: SHEET }), /Which sheet/, "East, 1"],
  [["time,SN,v", ...rowsOf("a"), ...rowsOf("b")].join("\n"), /“SN”/, "SN"],
  ["at,v\n2024-01-01T10:00,on", /with the times/, "at"],
  ["time,v\n2024-01-01T10:00,1", /device be called/, "Old roof", { device: "" }],
  ["time,v (kW)\n2024-01-01T10:00,1", /which name/, "PV power", { stored: { "d.v": "V" }, device: "d" }],
  ["time,A b,a-b\n2024-01-01T10:00,1,2", /“a-b”/, "other"],
  ["time,p\n2024-01-01T10:00,1 kW\n2024-01-01T10:01,900 W\n2024-01-01T10:02,5", /which unit/, "W"],
  [
    new Uint8Array([...new TextEncoder().encode("time,°v\n2024-01-01T10:00,1\n#"), 0xe4, 10]),
    /alphabet/,
    "windows-1252",
  ],
];

Deno.test("each refusal that names a flag becomes a question, whose answer settles it", async () => {
  for (const [file, label, answer, given = {}] of REFUSED) {
    const { message } = await readContent(file, given).then(() => assert.fail(`${label} was read`), (error) => error);
    const problem = message.replace(/\S+\/log/, NAME);
    const question = questionIn(problem, NAME);
    assert.match(question?.label ?? problem, label);
    assert.ok(question.choices?.some(([choice]) => choice === answer) ?? true, problem);
    const shown = withoutFlags(problem, NAME);
    assert.ok(shown.includes(NAME), shown);
    assert.doesNotMatch(shown.replace(NAME, "").replace("Yield --decimal", ""), /--/);
    const { count, notes, columns } = await readContent(file, question.answered(given, answer));
    assert.ok(count > 0);
    for (const note of [...notes, ...columns.map(({ note = "" }) => note)]) {
      assert.doesNotMatch(withoutFlags(note), /--/);
    }
  }
});

Deno.test("the column of a bad cell can be left out", async () => {
  const file = "time,a,Odd one\n2024-01-01T10:00,1,2\n2024-01-01T10:01,1,broken";
  const { message } = await readContent(file).catch((error) => error);
  assert.equal((await readContent(file, { skip: [columnIn(message, NAME)] })).count, 2);
});

Deno.test("a device is proposed from the words of a file's name", () => {
  const names = ["Solar History 2024-05 (1).csv", "123_Mökki_log_20240101.csv.gz", "2024.xlsx", "site.csv", "wendy.db"];
  assert.deepEqual(names.map(proposedDevice), ["solar_history", "mokki_log", "imported", "imported", undefined]);
});

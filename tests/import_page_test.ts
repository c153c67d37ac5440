// Importing on the set-up page, in Chromium on a phone.
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { testWith } from "./support/helpers.ts";
import { NEEDS_BROWSER } from "./support/page.ts";
import { openAsOwner } from "./support/phone.ts";
import { Site } from "./support/site.ts";

const NAME = "Old <i>roof 2024.csv";
const FILE = "Time,Yield (kWh),Battery V,Pump\n01/02/2024 10:00,1,12.5,on\n01/02/2024 11:00,2,12.7,off\n";

testWith(
  NEEDS_BROWSER,
  "a phone answers a file's questions, corrects its report, imports it and takes it back",
  async () => {
    await using site = await Site.start({ site: { timezone: "UTC" } }, { SKERRY_SETUP: "true" });
    await site.post([{ device: "house", time: "2024-02-01T11:00Z", values: { voltage: 13.1 } }]);
    await using phone = await openAsOwner(site);
    const { page, tap, sees, isAt, field } = phone;
    const voltages = async () => (await site.history("house.voltage")).value;
    const hasCode = () => page.evaluate(() => performance.getEntries().some(({ name }) => name.includes("ImportView")));

    assert.equal(await hasCode(), false);
    await tap("Import history");
    await sees(".drop", "Choose a file");
    assert.equal(await hasCode(), true);
    await isAt("Import history");
    await page.getByLabel("Choose a file").setInputFiles({
      name: NAME,
      mimeType: "text/csv",
      buffer: Buffer.from(FILE),
    });
    for (const answer of ["The day", "What each hour"]) {
      await page.getByRole("radio", { name: answer }).check();
      await isAt("Import history");
      assert.doesNotMatch(await page.innerText(".import"), /--/);
      await tap("Continue");
    }
    await sees(".column", /What each hour had, in kWh.*Adds 3\.00\skWh.*2 values, 1\sFeb\s2024, 10:00 to 11:00/);
    await sees("h2", NAME);
    assert.equal(await field("Name of the device").inputValue(), "Old i roof");

    await tap(/^Pump/);
    await field("Leave it out").check();
    await tap(/^Pump/);
    await tap(/^Battery V/);
    await field("Store it as").selectOption("house.voltage");
    await isAt("Import history");
    await page.reload();
    await tap("Update the report");
    await sees(".column", "since Skerry measured that time itself: 1 value");
    await sees(".column", /Pump.*Left out/);
    await page.getByLabel("Replace what Skerry measured").check();
    await isAt("Import history");
    await tap("Update the report");
    await sees(".notice", "takes the place of 1 value");
    await tap(/^Import$/);
    assert.deepEqual(await voltages(), [13.1]);
    await tap("Replace and import");
    await sees(".notice", `${NAME} has been imported: 4 values`);
    await sees(".past", NAME);
    await isAt("Import history");
    assert.deepEqual(await voltages(), [12.5, 12.7]);

    await tap("See it in History");
    await phone.charts("main", /yield per hour over time, [1-9]/);
    await page.goBack();
    await tap(`Take back ${NAME}`);
    await tap(/^Take back$/);
    await sees(".notice", "has been taken back");
    assert.deepEqual(await voltages(), [13.1]);

    const dataTransfer = await page.evaluateHandle((text) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([text], "dropped.csv"));
      return transfer;
    }, FILE);
    await page.dispatchEvent(".drop", "drop", { dataTransfer });
    await sees("h2", "A question");
    await tap("Cancel");
    await sees(".notice", "Nothing of dropped.csv was imported");

    await page.getByLabel("Choose a file").setInputFiles({
      name: "vrm.csv",
      mimeType: "text/csv",
      buffer: Buffer.from(
        "timestamp,Battery Monitor [288],Tank [20]\nUTC (+00:00),Voltage,Level\n,V,%\n2024-01-05 10:00:00,12.9,40\n",
      ),
    });
    await field("Put Battery Monitor [288] on").selectOption("house");
    await tap("Update the report");
    await sees(".column", "Stored as house.voltage");
    await isAt("Import history");
    assert.deepEqual(phone.faults(), []);
  },
);

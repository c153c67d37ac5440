import assert from "node:assert/strict";
import { FakeClock } from "../../tests/support/fake_clock.ts";
import { tempFolder } from "../../tests/support/helpers.ts";
import { DeliveryError } from "../alarms/notifiers/letter.ts";
import { DataBus } from "../bus/data_bus.ts";
import { AlarmOffice } from "./alarm_office.ts";

const SITE = { id: "home", name: "Home", timezone: "UTC" };
const STUCK = { id: "control.gen.switch", raise: true, clear: false, message: () => "It is stuck." };

/** One run of Skerry, in which the alarm's condition holds. Without `heard`, the link is down. */
function start(folder, heard?) {
  const clock = new FakeClock();
  const send = (_, { alarm }) =>
    heard ? Promise.resolve(void heard.push(alarm)) : Promise.reject(new DeliveryError("Down"));
  const office = new AlarmOffice(folder, clock, () => {}, send);
  office.outbox.configure([{ id: "phone", type: "webhook" }]);
  const { book } = office.open(() => SITE, new DataBus("home", clock, () => {}), true);
  return async (seconds, check = STUCK) => {
    for (let n = 0; n < seconds; n++) book.review([check]), await clock.advance(1000);
  };
}

const MISHAPS = {
  async "it was told, and its all-clear was too but could not be saved"(folder) {
    const run = start(folder, []);
    await run(3);
    Deno.mkdirSync(`${folder}/alarms.json.new`);
    await run(3, { ...STUCK, raise: false, clear: true });
    Deno.removeSync(`${folder}/alarms.json.new`);
  },
  async "the disk refuses its message"(folder) {
    Deno.mkdirSync(`${folder}/outbox.json.new`);
    await start(folder)(30);
    Deno.removeSync(`${folder}/outbox.json.new`);
  },
  async "the disk is full for a while"(folder) {
    const drafts = ["outbox", "alarms"].map((name) => `${folder}/${name}.json.new`);
    drafts.forEach((draft) => Deno.mkdirSync(draft));
    const run = start(folder);
    await run(3);
    drafts.forEach((draft) => Deno.removeSync(draft));
    await run(30);
  },
  async "the file of waiting messages is damaged"(folder) {
    await start(folder)(3);
    Deno.writeTextFileSync(`${folder}/outbox.json`, "\0\0\0");
  },
};

for (const [mishap, befall] of Object.entries(MISHAPS)) {
  Deno.test(`an alarm that the phone does not show is told once after a crash, if ${mishap}`, async () => {
    using temporary = tempFolder();
    const [folder, heard] = [temporary.path, []];
    await befall(folder);
    await start(folder, heard)(30);
    await start(folder, heard)(30);
    assert.deepEqual(heard, [STUCK.id]);
  });
}

import assert from "node:assert/strict";
import { WatchedSite } from "../../tests/support/watched_site.ts";

const PHONE = `notifiers: [{ id: phone, type: webhook, url: "http://127.0.0.1/hook" }]`;
const says = (alarm, alarm_reason, more) => ({
  pack: { alarm, alarm_reason, remarks: "none", may_charge: "yes", may_discharge: "yes", ...more },
});
const told = (site) => site.sent.splice(0).map(({ state, severity, message }) => `${state} ${severity}: ${message}`);

Deno.test("a protection that holds for seconds is told, with what it blocks, and a remark never is", async () => {
  using site = new WatchedSite(PHONE, { pack: "battery" });
  await site.run(60, says("ok", "none", { remarks: "a cell is full", may_charge: "no" }));
  await site.run(1, says("alarm", "short circuit"));
  await site.run(5, says("warning", "cell voltage low"));
  await site.run(5, says("ok", "none"));
  assert.deepEqual(told(site), []);
  await site.run(4, says("alarm", "short circuit", { may_charge: "no", may_discharge: "no" }));
  assert.deepEqual(told(site), ["raised critical: pack reports short circuit. Charging and discharging are blocked"]);
  await site.run(12, says("ok", "none"));
  assert.deepEqual(site.news(), ["device.pack cleared"]);
});

Deno.test("a further protection or warning is news, also after an acknowledgement, but the end of one is not", async () => {
  using site = new WatchedSite(PHONE, { pack: "battery" });
  await site.run(5, says("alarm", "discharge current too high"));
  site.alarms.acknowledge("device.pack");
  await site.run(5, says("alarm", "charge current too high, discharge current too high", { may_charge: "no" }));
  await site.run(5, says("alarm", "charge current too high"));
  await site.run(20, says("warning", "cell voltage low"));
  assert.deepEqual(told(site), [
    "raised critical: pack reports discharge current too high",
    "raised critical: pack reports charge current too high, discharge current too high. Charging is blocked",
    "raised warning: pack reports cell voltage low",
  ]);
});

Deno.test("protections that take turns do not flood the owner, and the config's own wait holds", async () => {
  using site = new WatchedSite(PHONE, { pack: "battery" });
  for (let i = 0; i < 60; i++) await site.run(3, says("alarm", i % 2 ? "cell voltage low" : "BMS too hot"));
  assert.equal(site.sent.length, 10);
  using patient = new WatchedSite(`${PHONE}\nwatch: { device_alarm: { for: 1m } }`, { pack: "battery" });
  await patient.run(50, says("alarm", "BMS too hot"));
  assert.deepEqual(patient.sent, []);
});

import assert from "node:assert/strict";
import { bootDebian, rebootDebian } from "../../scripts/vm/machines.ts";
import { shunt, UsbCable } from "./support/cable.ts";
import { GuestSkerry, HOME } from "./support/service.ts";

Deno.test("the shipped unit, under systemd", async (t) => {
  let count = 0;
  // No two readings in a row are alike, so that each is stored.
  using cable = new UsbCable(shunt(() => 12 + ++count % 1000 / 1000), "HOUSE");
  await using guest = await bootDebian();
  const connect = await cable.plugInto(guest);
  const skerry = await GuestSkerry.install(guest, { sources: [{ id: "house", type: "vedirect", connect }] });
  const untilRead = (from) => from.untilValue("house.current", -1.5);

  await t.step("starts, says that it is ready, and serves the page, shut in", async () => {
    assert.equal(await skerry.unit("ActiveState"), "active");
    await untilRead(skerry);
    assert.match(await guest.run("curl -fsS http://127.0.0.1:8086/"), /<title>/);
    const status = await guest.run(`cat /proc/${await skerry.unit("MainPID")}/status`);
    assert.match(status, /^Name:\tdeno[^]*^CapBnd:\t0+$[^]*^Seccomp:\t2$/m);
  });

  await t.step("feeds the watchdog, and survives a reload", async () => {
    const [process, fed] = [await skerry.unit("MainPID"), await skerry.unit("WatchdogTimestampMonotonic")];
    await guest.run("systemctl reload skerry");
    await guest.run(
      `while [ $(systemctl show --value -p WatchdogTimestampMonotonic skerry) = ${fed} ]; do sleep 5; done`,
    );
    assert.equal(await skerry.unit("MainPID"), process);
  });

  await t.step("is started again after a kill, once switch-off has run", async () => {
    await guest.run(`kill -9 ${await skerry.unit("MainPID")}`);
    await untilRead(skerry);
    assert.equal(await skerry.unit("NRestarts"), "1");
    assert.match(await guest.run("journalctl -u skerry -o cat"), /No control has left a relay closed/);
  });

  await t.step("comes back by itself from a power cut, with its history whole", async () => {
    const history = async (from) => (await from.get("history?metrics=house.voltage&from=0")).series["house.voltage"];
    // Longer than the kernel waits before it writes unasked, which would hide a missing sync.
    const start = count;
    await skerry.untilState("40 more are read", () => count > start + 40);
    const before = await history(skerry);
    await guest.cutPower();

    await using rebooted = await rebootDebian();
    const again = new GuestSkerry(rebooted);
    await again.untilOffline("house", /cable/i);
    const after = await history(again);
    const lost = before.time.at(-1) - after.time.at(-1);
    console.log(`The power cut took ${Math.max(lost, 0).toFixed(1)} s of ${before.time.length} readings.`);
    const kept = Math.min(before.time.length, after.time.length);
    assert.deepEqual(after.value.slice(0, kept), before.value.slice(0, kept));
    // One batch, and one more that a slow guest may still be writing.
    assert.ok(before.time.length - kept <= 10, `${kept} of ${before.time.length} were kept`);

    await cable.plugInto(rebooted);
    await untilRead(again);
    await rebooted.run("systemctl stop skerry");
    assert.deepEqual([await again.unit("Result"), await again.unit("NRestarts")], ["success", "0"]);
    assert.equal(await rebooted.run(`sqlite3 $(find ${HOME}/data -name history.db) 'pragma integrity_check'`), "ok");
  });
});

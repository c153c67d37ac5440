import assert from "node:assert/strict";
import { bootDebian } from "../../scripts/vm/machines.ts";
import { BLE_KEY, shuntAdvertisement } from "../support/sources.ts";
import { Radio, VICTRON } from "./support/radio.ts";
import { GuestSkerry } from "./support/service.ts";

Deno.test("Victron's advertisements, through BlueZ and the kernel's virtual controllers", async (t) => {
  await using guest = await bootDebian();
  const radio = await Radio.start(guest);
  const skerry = await GuestSkerry.install(guest, {
    sources: [{ id: "house", type: "victron-ble", adapter: "hci0", address: radio.address, key: BLE_KEY }],
  });
  let counter = 0;
  const hears = (volts) =>
    skerry.untilValue("house.voltage", volts, () => radio.advertise(VICTRON, shuntAdvertisement(volts, ++counter)));

  await t.step("each new value is read", async () => {
    await hears(12.5);
    await hears(12.6);
  });

  await t.step("a stopped BlueZ is named, and reading resumes when it is back", async () => {
    await guest.run("systemctl mask --now bluetooth");
    await skerry.untilOffline("house", /BlueZ is not running/);
    await guest.run("systemctl unmask bluetooth && systemctl start bluetooth");
    await hears(12.7);
  });

  await t.step("scan lists the device while the service listens", async () => {
    const { text } = await skerry.cli("scan --listen 10s");
    assert.match(text, new RegExp(`type: victron-ble, address: "${radio.address}"`));
    await hears(12.8);
  });
});

import assert from "node:assert/strict";
import { bootDebian } from "../../scripts/vm/machines.ts";
import { shunt, UsbCable } from "./support/cable.ts";
import { GuestSkerry } from "./support/service.ts";

Deno.test("USB serial cables, through the kernel's FTDI driver", async (t) => {
  let volts = 12.5;
  using house = new UsbCable(shunt(() => volts), "HOUSE");
  using other = new UsbCable(shunt(() => 24), "OTHER");
  // It sends a depth, and nothing that a scan knows.
  const sentence = new TextEncoder().encode("$SDDPT,4.2,0.0*51\r\n");
  using sounder = new UsbCable({ speak: () => sentence, answer: () => undefined }, "SOUNDER");
  await using guest = await bootDebian();
  const [connect, nmea] = [await house.plugInto(guest), await sounder.plugInto(guest)];
  const skerry = await GuestSkerry.install(guest, {
    sources: [{ id: "house", type: "vedirect", connect }, { id: "nav", type: "nmea0183", connect: nmea, baud: 115200 }],
  });

  await t.step("a device is read, and is offline while its cable is out", async () => {
    await skerry.untilValue("house.voltage", volts);
    await house.pullFrom(guest);
    await skerry.untilOffline("house", /cable/i);
    assert.equal(await house.plugInto(guest), connect);
    await skerry.untilValue("house.voltage", volts = 12.6);
  });

  await t.step("two cables that swap ports are each followed", async () => {
    await house.pullFrom(guest);
    await sounder.pullFrom(guest);
    await skerry.untilOffline("nav", /cable/i);
    assert.equal(await sounder.plugInto(guest), connect);
    await skerry.untilOffline("house", /belongs to "nav"/);
    assert.equal(await house.plugInto(guest), nmea);
    await skerry.untilValue("nav.depth", 4.2);
    await skerry.untilValue("house.voltage", volts = 12.7);
    const { value } = (await skerry.get("history?metrics=house.voltage&from=0")).series["house.voltage"];
    assert.deepEqual([...new Set(value)].filter((each) => each !== null), [12.5, 12.6, 12.7]);
  });

  await t.step("scan lists the cables, and knows the device on a free one", async () => {
    const free = await other.plugInto(guest);
    assert.match((await skerry.cli("scan --listen 1s")).text, /by-id\/\S*OTHER/);
    assert.match((await skerry.cli(`scan ${free}`)).text, /SmartShunt.*at 24 V[^]*type: vedirect/);
  });

  await t.step("scan refuses a port that the service is reading, and leaves its speed alone", async () => {
    await skerry.untilValue("nav.depth", 4.2);
    const port = await guest.run("readlink -f /dev/serial/by-id/*SOUNDER*");
    const { code, text } = await skerry.cli(`scan ${port}`);
    assert.deepEqual([code > 0, /Another program|in use|is reading/i.test(text)], [true, true], text);
    // QEMU's cable carries bytes at any speed, so the setting itself is looked at.
    assert.equal(await guest.run(`stty -F ${port} speed`), "115200");
    await skerry.untilValue("nav.depth", 4.2);
  });
});

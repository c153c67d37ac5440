import assert from "node:assert/strict";
import { VoltronicSimulator } from "../../lib/sim/voltronic_simulator.ts";
import { ROOT } from "../../scripts/files.ts";
import { bootDebian } from "../../scripts/vm/machines.ts";
import { UsbCable } from "./support/cable.ts";
import { GuestSkerry } from "./support/service.ts";

/** Reports of eight bytes each way, on a vendor's own usage page. */
const REPORTS = Uint8Array.fromHex("0600ff0901a101150026ff007508950809028102090395089102c0");

/** A HID device that the guest's kernel plays, in socket `n` of its own. `farEnd` is a command with its `/dev/hidgN`. */
async function gadget(guest, n, [vendor, product], farEnd) {
  const folder = `/sys/kernel/config/usb_gadget/g${n}`;
  const link = `/dev/hidraw-by-path/platform-dummy_hcd.${n}-usb-0:1:1.0`;
  const hidraw = `/sys/devices/platform/dummy_hcd.${n}/usb*/*/*/*/hidraw/hidraw*`;
  await guest.run(`mkdir ${folder}; cd ${folder}; echo 0x${vendor} >idVendor; echo 0x${product} >idProduct
    mkdir functions/hid.0 configs/c.1; echo 8 >functions/hid.0/report_length
    echo ${REPORTS.toBase64()} | base64 -d >functions/hid.0/report_desc; ln -s functions/hid.0 configs/c.1`);
  return {
    link,
    /** Resolves to the path that the kernel has given it. */
    plug: () =>
      guest.run(`echo dummy_udc.${n} >${folder}/UDC; until [ -e ${hidraw} ]; do sleep 1; done; udevadm settle
        systemd-run -q --collect -u far${n} sh -c '${farEnd(`/dev/hidg${n}`)}'; echo /dev/$(basename ${hidraw})`),
    pull: () =>
      guest.run(`systemctl stop far${n}; echo >${folder}/UDC
        while [ -e ${hidraw} ]; do sleep 1; done; udevadm settle`),
  };
}

Deno.test("a Voltronic inverter on USB, through the kernel's HID driver", async (t) => {
  const plant = { batteryVolts: 52, batteryWatts: 520, soc: 80, solarWatts: [600, 300], loadWatts: 350 };
  const simulator = new VoltronicSimulator(() => plant.isOff ? undefined : plant);
  const answer = (bytes) => {
    const reply = simulator.answer(bytes);
    return reply && Uint8Array.of(...reply, ...new Uint8Array(-reply.length & 7));
  };
  // The simulator is outside the guest, and a serial cable leads to it.
  using cable = new UsbCable({ speak() {}, answer }, "BEHIND");
  await using guest = await bootDebian();
  const tty = await cable.plugInto(guest);
  const manual = Deno.readTextFileSync(`${ROOT}/docs/voltronic.md`).match(/^sudo .*udev.*$/gm);
  await guest.run(`cd /root\n${manual.join("\n")}\nmodprobe dummy_hcd num=3; modprobe libcomposite; modprobe usbhid
    mountpoint -q /sys/kernel/config || mount -t configfs none /sys/kernel/config`);
  const listen = (device) => `cat ${device} >>/run/overheard`;
  const inverter = await gadget(guest, 0, ["0665", "5161"], (device) => `socat -b 8 ${device} ${tty},rawer`);
  const ups = await gadget(guest, 1, ["0665", "5161"], listen);
  const keyboard = await gadget(guest, 2, ["1209", "0001"], listen);
  const first = await inverter.plug();
  const skerry = await GuestSkerry.install(guest, {
    sources: [{ id: "inverter", type: "voltronic", connect: inverter.link }],
  });

  await t.step("the service reads it by its socket's name, with requests of one report and of two", async () => {
    await skerry.untilValue("inverter.array_power", 900);
  });

  await t.step("it is followed when a UPS has taken its number, and the UPS is sent nothing", async () => {
    await inverter.pull();
    await skerry.untilOffline("inverter", /cable/i);
    assert.equal(await ups.plug(), first);
    assert.notEqual(await inverter.plug(), first);
    await skerry.untilValue("inverter.voltage", plant.batteryVolts = 53);
    assert.equal(await guest.run("cat /run/overheard"), "");
  });

  await t.step("scan lists both, and opens neither a device in use nor one with another id", async () => {
    const { text } = await skerry.cli("scan --listen 1s");
    assert.ok(text.includes(inverter.link) && text.includes(ups.link), text);
    assert.match((await skerry.cli(`scan ${inverter.link}`)).text, /in use/);
    assert.match((await guest.attempt(`skerry scan ${await keyboard.plug()}`)).text, /another USB device.*1209:0001/);
    assert.equal(await guest.run("cat /run/overheard"), "");
  });

  await t.step("the service stops cleanly while the inverter is silent, and scan then finds it", async () => {
    plant.isOff = true;
    await skerry.untilOffline("inverter", /answer|Nothing arrives/);
    await guest.run("systemctl stop skerry");
    assert.equal(await skerry.unit("Result"), "success");
    plant.isOff = false;
    const { text } = await skerry.cli(`scan $(readlink -f ${inverter.link})`);
    assert.ok(text.includes(`type: voltronic, connect: "${inverter.link}"`), text);
    assert.deepEqual(simulator.commands.filter((command) => !command.startsWith("Q")), []);
  });
});

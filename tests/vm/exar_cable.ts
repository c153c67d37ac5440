import assert from "node:assert/strict";
import { bootDebian } from "../../scripts/vm/machines.ts";
import { GuestSkerry } from "./support/service.ts";

const HIDE_PERL = "/etc/systemd/system/skerry.service.d/no-perl.conf";

Deno.test("EPEver's cable, through the kernel's xr_serial driver", async (t) => {
  await using guest = await bootDebian();
  await guest.write("/root/cable.pl", Deno.readTextFileSync(`${import.meta.dirname}/support/exar_cable.pl`));
  await guest.run("modprobe vhci-hcd");
  const plug = () =>
    guest.run(`systemd-run --quiet --collect --unit=cable perl /root/cable.pl
      until [ -e /dev/ttyUSB0 ]; do systemctl is-active --quiet cable || exit 1; sleep 1; done; udevadm settle`);
  const pull = () => guest.run("systemctl stop cable; while [ -e /dev/ttyUSB0 ]; do sleep 1; done");
  await plug();
  await guest.run(`mkdir -p "$(dirname ${HIDE_PERL})"`);
  await guest.write(HIDE_PERL, "[Service]\nInaccessiblePaths=/usr/bin/perl\n");
  const skerry = await GuestSkerry.install(guest, {
    sources: [{ id: "solar", type: "modbus", connect: "/dev/ttyUSB0", profile: "epever-tracer" }],
  });

  await t.step("where the mode cannot be set, the controller is silent and the reason names the chip", async () => {
    await skerry.untilOffline("solar", /Exar chip needs RS-485 mode.*Install perl/);
  });

  await t.step("the shipped unit sets the mode, and again when the cable has been out", async () => {
    await guest.run(`rm ${HIDE_PERL} && systemctl daemon-reload && systemctl restart skerry`);
    await skerry.untilValue("solar.voltage", 13.2);
    await pull();
    await skerry.untilOffline("solar", /cable plugged in/);
    await plug();
    await skerry.untilValue("solar.voltage", 13.2);
  });

  await t.step("scan finds the controller on a cable that has just been plugged in", async () => {
    await guest.run("systemctl stop skerry");
    await pull();
    await plug();
    const { text } = await guest.attempt("skerry scan /dev/ttyUSB0 --units 1 --timeout 1s");
    assert.match(text, /baud: 115200.*profile: epever-tracer/);
  });
});

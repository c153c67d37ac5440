import assert from "node:assert/strict";
import { ROOT } from "../../scripts/files.ts";
import { bootDebian } from "../../scripts/vm/machines.ts";
import { depthFrame } from "../support/fake_can.ts";
import { GuestSkerry } from "./support/service.ts";

const [UDEV_RULE, ALLOW_CAN] = [...Deno.readTextFileSync(`${ROOT}/docs/can.md`).matchAll(/```sh\n(.*?)```/gs)]
  .map(([, script]) => script);

Deno.test("CAN, through the kernel's SocketCAN and can-utils", async (t) => {
  await using guest = await bootDebian();
  const addVirtual = () => guest.run("ip link add vcan0 type vcan");
  await addVirtual();
  const sources = [
    { id: "boat", type: "nmea2000", connect: "can://vcan0" },
    { id: "card", type: "nmea2000", connect: "can://can0" },
  ];
  const skerry = await GuestSkerry.install(guest, { sources });
  const reads = (id, from, centimetres) =>
    skerry.untilValue(`${id}.depth`, centimetres / 100, () => guest.run(`cansend ${from} ${depthFrame(centimetres)}`));

  await t.step("the unit forbids CAN until the manual's step allows it", async () => {
    await skerry.untilOffline("boat", /may not use CAN.*AF_CAN/);
    await guest.run(ALLOW_CAN);
    await skerry.untilOffline("card", /no such CAN interface/);
  });

  await t.step("an interface that is down, or removed, says so and is read when it is back", async () => {
    await skerry.untilOffline("boat", /interface is down/);
    await guest.run("ip link set vcan0 up");
    await reads("boat", "vcan0", 520);
    await guest.run("ip link delete vcan0");
    await skerry.untilOffline("boat", /no such CAN interface/);
    await addVirtual();
    await guest.run("ip link set vcan0 up");
    await reads("boat", "vcan0", 530);
  });

  await t.step("scan lists the interface while the service reads it", async () => {
    await guest.run(`systemd-run --quiet sh -c 'while sleep 1; do cansend vcan0 ${depthFrame(540)}; done'`);
    assert.match((await skerry.cli("scan --listen 10s")).text, /type: nmea2000, connect: "can:\/\/vcan0"/);
  });

  await t.step("a battery's keep-alive goes out, and its frames are read", async () => {
    await skerry.configure({
      sources: [...sources, { id: "bank", type: "battery-can", connect: "can://vcan0", keep_alive: true }],
    });
    assert.match(await guest.run("candump -L -n 1 vcan0,305:7FF"), /vcan0 305#0{16}$/);
    await skerry.untilValue("bank.voltage", 52.62, () => guest.run("cansend vcan0 356#8E14F9FFB400"));
  });

  await t.step("the manual's rule brings a card up, listening only", async () => {
    await guest.run(`${UDEV_RULE}\nudevadm control --reload`);
    await guest.monitor("object_add can-bus,id=wire");
    for (const name of ["can0", "can1"]) {
      await guest.monitor("device_add kvaser_pci,canbus=wire");
      await guest.run(`until [ -e /sys/class/net/${name} ]; do sleep 1; done; udevadm settle`);
    }
    assert.match(await guest.run("ip -details link show can0"), /\bUP\b.*LISTEN-ONLY.*bitrate 500000/s);
    await guest.run("ip link set can1 up type can bitrate 500000");
    await reads("card", "can1", 550);
  });
});

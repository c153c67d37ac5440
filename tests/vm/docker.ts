import assert from "node:assert/strict";
import { ROOT } from "../../scripts/files.ts";
import { PATIENCE } from "../../scripts/vm/guest.ts";
import { bootDebian } from "../../scripts/vm/machines.ts";
import { imageArchive } from "../../scripts/vm/product.ts";
import { depthFrame } from "../support/fake_can.ts";
import { BLE_KEY, shuntAdvertisement } from "../support/sources.ts";
import { shunt, UsbCable } from "./support/cable.ts";
import { startNeighbour } from "./support/neighbour.ts";
import { Radio, VICTRON } from "./support/radio.ts";
import { GuestSkerry } from "./support/service.ts";

Deno.test("the Dockerfile's image, under Docker and Compose", async (t) => {
  const archive = await imageArchive();
  using cable = new UsbCable(shunt(() => 12.5), "HOUSE");
  await using guest = await bootDebian();
  const skerry = new GuestSkerry(guest);
  const radio = await Radio.start(guest);
  // The first user of any real host, whose id the container shares.
  await guest.run("useradd --uid 1000 owner && systemctl start docker");
  await guest.run(`docker load <${await guest.attach(archive, "image")}`);
  await startNeighbour(guest, "sounder", 10110, "$SDDPT,4.2,0.0*51");

  const deployed = await t.step(
    "deploy.sh runs the smoke test, checks the config, and starts a healthy container",
    async () => {
      // The guest has no network to build with, so its Dockerfile only names the image that buildah has built.
      await guest.run("cd /root/skerry && echo FROM skerry:built >Dockerfile && mkdir config");
      const sources = [
        { id: "house", type: "vedirect", connect: "/dev/ttyUSB0" },
        { id: "nav", type: "nmea0183", connect: "tcp://sounder.local:10110" },
        { id: "starter", type: "victron-ble", adapter: "hci0", address: radio.address, key: BLE_KEY },
        { id: "boat", type: "nmea2000", connect: "can://vcan0" },
      ];
      await guest.write("/root/skerry/config/skerry.yaml", JSON.stringify({ sources }));
      // The image's own check, with the time that an emulated processor needs for it.
      const healthcheck = { timeout: "10m", interval: "90s", start_period: "1h" };
      await guest.write(
        "/root/skerry/docker-compose.override.yml",
        JSON.stringify({ services: { standalone: { healthcheck } } }),
      );
      assert.match(
        await guest.run("/root/skerry/scripts/deploy.sh standalone", 3 * PATIENCE),
        /is running as standalone\.$/,
      );
      assert.equal((await skerry.get("health")).commit, Deno.readTextFileSync(`${ROOT}/dist/commit`));
    },
  );
  if (!deployed) return;

  await t.step("a device is found by its .local name, also after the host's Avahi has restarted", async () => {
    await skerry.untilValue("nav.depth", 4.2);
    await guest.run("systemctl stop avahi-daemon.socket avahi-daemon sounder-data");
    await skerry.untilOffline("nav", /host name is not known/);
    await guest.run("systemctl start avahi-daemon sounder-data");
    await skerry.untilValue("nav.depth", 4.2);
  });

  await t.step("a cable that is plugged in later is read", async () => {
    await skerry.untilOffline("house", /cable/i);
    await cable.plugInto(guest);
    await skerry.untilValue("house.voltage", 12.5);
  });

  await t.step("scan, in a second container, refuses the port that the first is reading", async () => {
    const { code, text } = await guest.attempt(
      "cd /root/skerry && docker compose run --rm standalone scan /dev/ttyUSB0",
    );
    assert.deepEqual([code > 0, /in use/.test(text)], [true, true], text);
  });

  await t.step("a CAN interface of the host's is read", async () => {
    await guest.run("ip link add vcan0 type vcan && ip link set vcan0 up");
    await skerry.untilValue("boat.depth", 5.2, () => guest.run(`cansend vcan0 ${depthFrame(520)}`));
  });

  await t.step("Bluetooth is heard through the host's BlueZ", async () => {
    await skerry.untilValue("starter.voltage", 12.9, () => radio.advertise(VICTRON, shuntAdvertisement(12.9, 1)));
  });
});

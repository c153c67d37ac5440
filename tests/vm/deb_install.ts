import assert from "node:assert/strict";
import { ROOT } from "../../scripts/files.ts";
import { avahiBrowseArchive } from "../../scripts/vm/images.ts";
import { bootDebianWith } from "../../scripts/vm/machines.ts";
import { debArchive } from "../../scripts/vm/product.ts";
import { depthFrame } from "../support/fake_can.ts";
import { addNetwork, apt, install, PASSWORD, statusOf, untilAnnounced } from "./support/deb.ts";
import { GuestSkerry, HOME } from "./support/service.ts";

Deno.test("the Debian package, on a system with no Node and no network", async (t) => {
  await using guest = await bootDebianWith(await debArchive(), await avahiBrowseArchive());
  await addNetwork(guest);
  assert.equal(
    await guest.run("for name in node npm deno skerry; do command -v $name || true; done; ip route show default"),
    "",
  );
  const skerry = new GuestSkerry(guest);
  const said = await install(guest);

  await t.step("the installer ends with the addresses and the code, and Avahi announces the port", async () => {
    assert.match(said, /Open:\s+http:\/\/skerry\.local:8086\s+http:\/\/192\.0\.2\.1:8086\s+and enter/);
    assert.equal(await guest.run("systemctl is-enabled skerry"), "enabled");
    await untilAnnounced(guest, 8086);
  });

  await t.step("only that code claims the site", async () => {
    const [, code] = /one-time code:\s+(\S+)/.exec(said);
    const form = `password=${PASSWORD}&again=${PASSWORD}&name=Hut&timezone=UTC`;
    const claim = (code) => guest.run(`curl -si -d 'code=${code}&${form}' http://127.0.0.1:8086/welcome`);
    assert.match(await claim("0000-0000"), /That code is wrong/);
    assert.match(await claim(code), /^location: setup/m);
    assert.equal(await statusOf(skerry, "api/v1/setup"), 200);
  });

  await t.step("CAN is read with no drop-in", async () => {
    await guest.run("ip link add vcan0 type vcan; ip link set vcan0 up");
    const source = JSON.stringify({ id: "boat", type: "nmea2000", connect: "can://vcan0" });
    await statusOf(skerry, "api/v1/sources", `--fail --json '${source}'`);
    await skerry.untilValue("boat.depth", 5.2, () => guest.run(`cansend vcan0 ${depthFrame(520)}`));
  });

  await t.step("a new port is announced after a restart from the page", async () => {
    await guest.run(`echo SKERRY_PORT=8090 >>${HOME}/.env`);
    assert.equal(await statusOf(skerry, "api/v1/setup/restart", "-X POST"), 204);
    skerry.port = 8090;
    await untilAnnounced(guest, 8090);
  });

  await t.step(
    "root's commands act on the site, also with files in a closed home, and leave nothing of root's",
    async () => {
      await guest.run(`useradd --create-home pi; chmod 700 /home/pi; cd /home/pi
      printf 'time,shed.power\\n2026-01-01T00:00:00Z,5.25\\n' >old.csv; install -d -o skerry /mnt/stick`);
      const asRoot = (line) => guest.run(`cd /home/pi && sudo skerry ${line}`);
      assert.match(await asRoot("check"), /1 source/);
      assert.match(await asRoot("scan --listen 1s"), /vcan0/);
      await guest.run("systemctl stop skerry");
      await untilAnnounced(guest);
      await asRoot("import old.csv");
      await assert.rejects(asRoot("backup here"), /may not write in \/home\/pi\./);
      await asRoot("backup /mnt/stick");
      await guest.run("cp -r /mnt/stick /home/pi/copy");
      assert.match(await asRoot("restore copy"), /The data folder is/);
      assert.equal(await guest.run(`find ${HOME} /var/cache/skerry /mnt/stick ! -user skerry`), "");
      assert.match((await guest.attempt("cd /home/pi && sudo -u pi skerry check")).text, /run: sudo skerry check/);
    },
  );

  await t.step("an upgrade leaves a stopped Skerry stopped, and a group that has come since is joined", async () => {
    assert.match(await install(guest, "next"), /Skerry is not running/);
    await guest.run("groupdel i2c; groupadd --system i2c; systemctl start skerry");
    const groups = await guest.run(`for id in $(sed -n 's/^Groups://p' /proc/${await skerry.unit("MainPID")}/status)
      do getent group $id | cut -d: -f1; done | sort | xargs`);
    assert.equal(groups, "bluetooth dialout gpio i2c skerry");
    await guest.run("udevadm verify /usr/lib/udev/rules.d/*skerry*");
  });

  await t.step("a removal and a purge keep the site, and a new install takes it up", async () => {
    assert.match(await apt(guest, "remove skerry"), /are kept in \/var\/lib\/skerry/);
    await untilAnnounced(guest);
    assert.equal(await guest.run("find /usr /etc /run -name '*skerry*' ! -type l ! -path '/run/sudo/*'"), "");
    assert.match(await install(guest), /Open:\s+\S+:8090\s+\S+:8090\s*(Processing|$)/);
    await apt(guest, "purge skerry");
    assert.doesNotMatch(await install(guest), /code/);
    assert.equal(await guest.run("systemctl is-enabled skerry"), "enabled");
    assert.equal(await statusOf(skerry, "api/v1/setup"), 200);
    assert.match(await guest.run("skerry export --metrics shed.power"), /00Z,5\.25$/);
    await untilAnnounced(guest, 8090);
  });

  await t.step(
    "another user's unit is left alone, and a hand-made site with no settings cannot be claimed",
    async () => {
      const unit = Deno.readTextFileSync(`${ROOT}/deploy/skerry.service`);
      await guest.run(`systemctl stop skerry; rm ${HOME}/skerry.yaml ${HOME}/.env`);
      await guest.write("/etc/systemd/system/skerry.service", unit.replace("User=skerry", "User=pi"));
      assert.match(await guest.run("dpkg-reconfigure -f noninteractive skerry"), /left as it is/);
      assert.equal(await skerry.unit("ActiveState"), "inactive");
      await guest.write("/etc/systemd/system/skerry.service", unit);
      assert.match(await guest.run("dpkg-reconfigure -f noninteractive skerry"), /taken over[^]*Open:\s+\S+\s+\S+$/);
      assert.equal(await guest.run("curl -s -o /dev/null -w '%{http_code}' http://127.0.0.1:8086/welcome"), "303");
    },
  );
});

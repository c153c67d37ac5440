import assert from "node:assert/strict";
import { ModbusSimulator } from "../../lib/sim/modbus_simulator.ts";
import { PATIENCE } from "../../scripts/vm/guest.ts";
import { avahiBrowseArchive } from "../../scripts/vm/images.ts";
import { bootDebianWith } from "../../scripts/vm/machines.ts";
import { debArchive } from "../../scripts/vm/product.ts";
import { releasedArchive } from "../../scripts/vm/released.ts";
import { until } from "../support/helpers.ts";
import { plugCable } from "./support/cable.ts";
import { addNetwork, apt, install, PASSWORD, statusOf, untilAnnounced } from "./support/deb.ts";
import { GuestSkerry, HOME } from "./support/service.ts";

const UNIT = "/etc/systemd/system/skerry.service";
const GENERATOR = {
  id: "gen",
  type: "generator",
  switch: "io.relay",
  start: "io.soc < 30",
  stop: "io.soc > 80",
  min_rest: 0,
};

Deno.test("the Debian package, over the released Skerry as its manual set it up", async (t) => {
  const board = { soc: 25, relay: 0 };
  using simulator = new ModbusSimulator(({ address, count, words }) => {
    if (!words) return [board.soc, board.relay].slice(address, address + count);
    [board.relay] = words;
    return [];
  }, { framing: "rtu" });
  await using guest = await bootDebianWith(await releasedArchive(), await debArchive(), await avahiBrowseArchive());
  await addNetwork(guest);
  const connect = await plugCable(guest, "BOARD", simulator.port);
  const skerry = new GuestSkerry(guest, 8087);
  const manual = (start) => `grep -E '^ +sudo (${start}) ' /root/skerry/docs/install.md | sed s/,gpio// | sh -e`;
  await guest.run(manual("useradd"));
  const registers = { soc: { address: 0 }, relay: { address: 1, writable: true } };
  await skerry.configure({
    sources: [{ id: "io", type: "modbus", connect, timeout: "5s", registers }],
    controls: [GENERATOR],
  });
  // Its owner has moved the data with a drop-in, and changed the port in the unit itself.
  await guest.run(`cd /root; sudo -u skerry sh -c 'echo SKERRY_PASSWORD=${PASSWORD} >>${HOME}/.env'
    install -d -o skerry '/srv/big disk'; mkdir ${UNIT}.d
    printf '[Service]\\nEnvironment="SKERRY_DATA=/srv/big disk"\\nReadWritePaths="/srv/big disk"\\n' >${UNIT}.d/override.conf
    sed -i '/^UMask/a Environment=SKERRY_PORT=8087' skerry/deploy/skerry.service
    ${manual("cp|systemctl")}`);

  const program = async () => await guest.run(`readlink /proc/${await skerry.unit("MainPID")}/exe`);
  const settings = () => guest.run(`cat ${HOME}/skerry.yaml ${HOME}/.env ${UNIT}.d/override.conf`);
  const charges = async () => new Set((await skerry.get("history?metrics=io.soc&from=0")).series["io.soc"].value);
  async function runGenerator(soc) {
    await skerry.untilValue("io.soc", board.soc = soc);
    assert.equal(await statusOf(skerry, "api/v1/controls/gen/arm", "-X POST"), 200);
    await until("the relay is closed", () => board.relay, PATIENCE / 3);
  }
  await skerry.untilValue("io.soc", 25);
  await runGenerator(24);
  assert.match(await program(), /^\/usr\/local\//);
  const before = await settings();

  await t.step("it takes over the config, the history and the port, and the relay is opened", async () => {
    const said = await install(guest);
    assert.equal(board.relay, 0);
    assert.match(said, /http:\/\/skerry\.local:8087/);
    assert.doesNotMatch(said, /code/);
    assert.equal(await program(), "/usr/lib/skerry/runtime/deno");
    assert.equal(
      await guest.run(
        "systemctl is-enabled skerry; readlink /etc/systemd/system/*.wants/skerry.service | sed s,^/usr,,",
      ),
      "enabled\n/lib/systemd/system/skerry.service",
    );
    assert.equal(await settings(), before);
    assert.ok((await charges()).has(25));
    await untilAnnounced(guest, 8087);
  });

  await t.step("the command is the package's, and knows the unit's variables", async () => {
    assert.match(await guest.run("cd /; sudo skerry export --metrics io.soc"), /,25$/m);
  });

  await t.step("nobody can claim it, and set-up is off", async () => {
    assert.equal(await statusOf(skerry, "welcome"), 303);
    assert.equal(await statusOf(skerry, "api/v1/setup"), 403);
  });

  await t.step(
    "an upgrade opens the relay, restarts Skerry, and brings the owner's SKERRY_SETUP into force",
    async () => {
      await runGenerator(23);
      await guest.run(`echo SKERRY_SETUP=true >>${HOME}/.env`);
      await install(guest, "next");
      assert.equal(board.relay, 0);
      assert.equal(await program(), "/usr/lib/skerry/runtime/deno");
      assert.equal(await statusOf(skerry, "api/v1/setup"), 200);
      assert.ok((await charges()).isSupersetOf(new Set([25, 24, 23])));
      await untilAnnounced(guest, 8087);
    },
  );

  await t.step("a removal opens the relay, and leaves no command behind", async () => {
    await runGenerator(22);
    assert.doesNotMatch(await apt(guest, "remove skerry"), /WARNING/);
    assert.equal(board.relay, 0);
    assert.equal(await guest.run("find /usr/bin /usr/local/bin -name skerry"), "");
  });
});

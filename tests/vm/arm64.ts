import assert from "node:assert/strict";
import { bootArm64 } from "../../scripts/vm/machines.ts";

Deno.test("the packages of npm and Debian, on a Pi 5's processor with 16 kB pages", async (t) => {
  await using guest = await bootArm64();
  assert.equal(await guest.run("uname -m"), "aarch64");
  assert.match(await guest.run("grep -m1 KernelPageSize /proc/self/smaps"), / 16 kB/);
  const get = (path) => guest.run(`wget -qO- 'http://127.0.0.1:8086/${path}'`);

  await t.step("history is written by the one, and read back by the other", async () => {
    await guest.write("/root/old.csv", "time,shed.power\n2026-01-01T00:00:00Z,5.25\n");
    await guest.run("cd /root && /usr/local/bin/skerry import old.csv");
    assert.match(await guest.run("cd /root && /usr/lib/skerry/bin/skerry export"), /00Z,5\.25$/);
  });

  await t.step("the Debian package's demo serves its page, state and history, and stops cleanly", async () => {
    await guest.run(`cd /root
      (/usr/bin/skerry demo & echo $! >pid; wait $!; echo $? >status) >log 2>&1 &
      until wget -qO- http://127.0.0.1:8086/api/v1/state | grep -q '"house.voltage"'; do
        sleep 5; kill -0 $(cat pid) || { cat log; exit 1; }
      done`);
    assert.match(await get(""), /<title>/);
    const { series } = JSON.parse(await get("api/v1/history?metrics=house.voltage&points=50"));
    assert.ok(series["house.voltage"].mean.some((volts) => volts > 10 && volts < 60));
    console.log(await guest.run("grep -E 'VmRSS|Rss' /proc/$(cat /root/pid)/status"));
    assert.equal(await guest.run("cd /root; kill $(cat pid); until [ -s status ]; do sleep 1; done; cat status"), "0");
  });
});

// Two machines never mix on a display, and one can take the other's place.
import assert from "node:assert/strict";
import { cpSync } from "node:fs";
import { until } from "./support/helpers.ts";
import { readingsOf, steady } from "./support/history.ts";
import { startDisplay, untilLink } from "./support/link.ts";
import { Site } from "./support/site.ts";

const pi = (display, env) => new Site({}, { SKERRY_UPSTREAM: display.proxy.ingestUrl, SKERRY_BOARD_ID: "", ...env });
const minute = (at, value) =>
  readingsOf("a.x", steady(`2026-01-01T00:0${at}Z`, `2026-01-01T00:0${at + 1}Z`, 20, value));
const untilRefused = (site) => untilLink(site, "it is refused", ({ reason }) => /Another machine.*accept/.test(reason));

/** Starts a site that has these readings in its spool by the time that it reaches the display. */
async function startWith(display, site, readings) {
  display.proxy.set("cut");
  await site.start();
  await site.post(readings);
  display.proxy.set("open");
}

const untilSent = (site) =>
  untilLink(site, "it has sent all", ({ status, backlog }) => status === "online" && !backlog);

Deno.test("a second Pi with the same site id waits while the first is away, and once accepted adds only what is later", async () => {
  await using display = await startDisplay("");
  await using first = pi(display);
  await using second = pi(display);
  second.write("skerry.yaml", "site: { name: Second, timezone: Asia/Tokyo }");
  await startWith(display, first, [...minute(0, 1), ...minute(2, 1)]);
  await untilSent(first);
  await first.stop();
  assert.match((await display.cli("accept", "home")).stderr, /No machine is waiting/);
  await display.stop("SIGKILL");
  await display.start();

  await startWith(display, second, [0, 1, 2, 3].flatMap((at) => minute(at, 2)));
  assert.equal((await untilRefused(second)).link.backlog, 12);
  assert.deepEqual((await display.history("a.x")).value, [1, 1, 1, 1, 1, 1]);
  assert.match((await display.get("health")).notices[0].message, /Another machine.*skerry accept home/);
  assert.equal((await display.get("sites")).sites[0].timezone, "UTC");

  assert.match((await display.cli("accept", "home")).stdout, /Accepted the machine that calls its site "Second"/);
  await second.stop();
  await second.start();
  const { link, notices } = await untilLink(second, "it is in step", ({ refill }) => refill.status === "done");
  assert.deepEqual((await display.history("a.x")).value, [1, 1, 1, 1, 1, 1, 2, 2, 2]);
  assert.equal(link.spool.lost, 9);
  assert.match(notices[0].message, /refused 9 values.*another machine sent for this site/);
  await second.stop();
  await first.start();
  await untilRefused(first);
});

Deno.test("a copy of the data folder, an image on another board and a restored backup are other machines", async () => {
  await using display = await startDisplay("");
  const asSource = { SKERRY_ROLE: "source" };
  await using first = await pi(display, { ...asSource, SKERRY_BOARD_ID: "10000000aaaa" }).start();
  await untilSent(first);
  await using copy = pi(display, asSource);
  cpSync(`${first.path}/data`, `${copy.path}/data`, { recursive: true });
  await copy.start();
  await untilLink(copy, "it is refused", ({ reason }) => /Another source is connected/.test(reason));
  await first.stop();
  await copy.stop();

  await using restored = pi(display, asSource);
  await first.cli("backup");
  assert.match((await restored.cli("restore", `${first.path}/backups`)).stdout, /skerry accept/);
  first.env.SKERRY_BOARD_ID = "10000000bbbb";
  first.env.SKERRY_BOOT_ID = "another boot";
  await Promise.all([copy, restored, first].map((site) => site.start().then(untilRefused).then(() => site.stop())));
  const { code, stderr } = await display.cli("accept", "home");
  assert.deepEqual([code, stderr.match(/skerry accept home \w+/g).length], [2, 3]);
  const [, ofCopy] = /accept home (\w+)/.exec(stderr);
  assert.equal((await display.cli("accept", "home", ofCopy)).code, 0);
  await restored.start().then(untilRefused);
  await copy.start().then(untilSent);
  await copy.stop();

  // The display's own backup knows which machine the site is.
  await using newDisplay = new Site("", { SKERRY_ROLE: "display" });
  await display.cli("backup");
  await newDisplay.cli("restore", `${display.path}/backups`);
  first.env.SKERRY_UPSTREAM = (await newDisplay.start()).ingestUrl;
  await first.start().then(untilRefused);
});

Deno.test("the same Pi with a new card is the same machine", async () => {
  await using display = await startDisplay("");
  for (const at of [0, 1]) {
    await using card = pi(display, { SKERRY_BOARD_ID: "10000000aaaa", SKERRY_BOOT_ID: `boot ${at}` });
    await startWith(display, card, minute(at, at));
    await until(
      "its readings are there",
      async () => (await display.call("history?metrics=a.x&from=0")).body.series?.["a.x"].value.includes(at),
    );
  }
  assert.deepEqual((await display.history("a.x")).value, [0, 0, 0, 1, 1, 1]);
});

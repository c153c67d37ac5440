// The first release described a Chia node as `other`. Its history is in fixtures/chia-1; never write that again.
import assert from "node:assert/strict";
import { cpSync } from "node:fs";
import { framed } from "../lib/link/frames.ts";
import { LiveCodec } from "../lib/link/live_codec.ts";
import { Names } from "../lib/link/names.ts";
import { Frame } from "../lib/link/protocol.ts";
import { asSender, Site } from "./support/site.ts";
import { wendyGet } from "./support/wendy.ts";

const DISPLAY = { SKERRY_ROLE: "display" };
const hasPanel = async (site) => /<dt>[^<]*Peers/.test(await (await site.fetch("overlay")).text());

Deno.test("a Chia node in the first release's history is known as one", async () => {
  await using display = new Site("", DISPLAY);
  cpSync(`${import.meta.dirname}/fixtures/chia-1`, `${display.path}/data`, { recursive: true });
  await display.start();
  assert.equal((await display.get("state")).devices.node.kind, "chia");
  assert.equal((await wendyGet(display, "chia"))[0], 503);
  assert.equal((await display.history("node.height")).value[0], 7_654_321);
});

Deno.test("a Chia node that a source of the first release sends is known as one", async () => {
  await using display = await Site.start("", DISPLAY);
  const values = { state: "synced", height: 7, peers: 3, mempool_size: 12, sync_progress: null };
  const quantities = Object.fromEntries(Object.keys(values).map((name) => [name, { unit: "" }]));
  const socket = new WebSocket(display.ingestUrl, { headers: asSender });
  await new Promise((resolve) => socket.onopen = resolve);
  const hello = { version: 1, site: "cabin", name: "Cabin", timezone: "UTC", instance: "x", heartbeat: 5000 };
  await new Promise((
    resolve,
  ) => (socket.onmessage = resolve, socket.send(JSON.stringify({ type: "hello", ...hello }))));
  socket.send(JSON.stringify({ type: "devices", devices: [{ id: "node", name: "Node", kind: "other", quantities }] }));
  const [names, readings] = [new Names(), [{ device: "node", time: Date.now(), values }]];
  for (const definition of names.define(readings)) socket.send(framed(Frame.NAMES, definition));
  socket.send(framed(Frame.LIVE, new LiveCodec(names).encode(readings)));

  assert.equal((await display.untilValue("node.peers", 3)).devices.node.kind, "chia");
  assert.equal((await wendyGet(display, "chia"))[1].mempoolSize, 12);
  assert.equal(await hasPanel(display), true);
  socket.close();
});

Deno.test("another device with a mempool_size is no Chia node", async () => {
  await using site = await Site.start();
  await site.post([{ device: "bitcoin", values: { state: "synced", height: 7, peers: 3, mempool_size: 12 } }]);
  assert.deepEqual(await wendyGet(site, "chia"), [404, { enabled: false }]);
  assert.equal(await hasPanel(site), false);
});

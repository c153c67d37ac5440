import assert from "node:assert/strict";
import { chiaCertificates, chiaNode } from "./support/chia.ts";
import { testWith, until } from "./support/helpers.ts";
import { openPage } from "./support/page.ts";
import { Site } from "./support/site.ts";
import { wendyGet, wendySite } from "./support/wendy.ts";

testWith(
  { tools: ["openssl", "chromium"] },
  "a Chia node is read over mutual TLS, and each wrong certificate is told apart",
  async () => {
    await using node = await chiaNode();
    using other = chiaCertificates();
    using mixed = chiaCertificates();
    Deno.copyFileSync(`${node.path}/ca/private_ca.crt`, `${mixed.path}/ca/private_ca.crt`);
    const folders = { chia: node.path, impostor: other.path, unknown: mixed.path, empty: `${node.path}/ca` };
    await using site = await Site.start({
      sources: Object.entries(folders).map(([id, certificates]) => ({
        id,
        type: "chia",
        connect: `https://127.0.0.1:${node.port}`,
        certificates,
        interval: "1s",
      })),
    });
    const { devices } = await site.untilState(
      "all are judged",
      ({ devices }) => Object.values(devices).every(({ reason }) => reason !== "No reading yet"),
    );
    assert.deepEqual([devices.chia.status, devices.chia.reason], ["online", undefined]);
    assert.equal(devices.chia.kind, "chia");
    assert.match(devices.impostor.reason, /not signed by private_ca.crt/);
    assert.match(devices.unknown.reason, /refuses the certificate/);
    assert.match(devices.empty.reason, /no usable private_full_node.crt/);
    assert.deepEqual(await wendyGet(site, "chia"), [200, {
      synced: true,
      syncMode: false,
      height: 7_654_321,
      peers: 3,
      mempoolSize: 12,
    }]);

    await using tab = await openPage(site.server.url);
    await tab.sees("[data-device=chia]", /7\s654\s321.*Synced.*Peers\s*3/s);
    await tab.page.goto(`${site.server.url}overlay`);
    await tab.sees(".corner .stat", /Chia.*Synced.*7\s654\s321/s);
    node.answer({ synced: false, sync_mode: true, sync_progress_height: 25, sync_tip_height: 200 }, null);
    await site.untilValue("chia.sync_progress", 12.5);
    assert.deepEqual((await wendyGet(site, "chia"))[1], {
      synced: false,
      syncMode: true,
      height: null,
      peers: 3,
      mempoolSize: 12,
    });
    await node.stop();
    await until("a dead node is not shown as live", async () => (await wendyGet(site, "chia"))[0] === 503);
  },
);

testWith(
  { tools: ["openssl"] },
  "a display reads the node itself from Wendy's variables, and says so when it has no CA to check by",
  async () => {
    await using node = await chiaNode();
    await using site = wendySite({
      WENDY_ROLE: "display",
      CHIA_RPC_HOST: "127.0.0.1",
      CHIA_RPC_PORT: node.port,
      CHIA_CERT_DIR: "./ssl",
    });
    Deno.mkdirSync(`${site.path}/ssl`);
    for (const name of ["private_full_node.crt", "private_full_node.key"]) {
      Deno.copyFileSync(
        `${node.path}/full_node/${name}`,
        `${site.path}/ssl/${name}`,
      );
    }
    await site.start();
    assert.match((await site.untilValue("chia.peers", 3)).devices.chia.reason, /identity is not checked/);
    assert.equal(await site.stop(), 0);
    assert.match((await site.cli("export", "--metrics", "chia.height")).stdout, /,7654321/);
  },
);

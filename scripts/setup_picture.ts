// The demo has no set-up, so its picture is of a small site with simulated devices.
import type { Browser } from "playwright-core";
import { jbdPack } from "../lib/sim/packs/jbd_pack.ts";
import { StreamServer } from "../lib/sim/stream_server.ts";
import { shuntBlocks, VeDirectSimulator } from "../lib/sim/vedirect_simulator.ts";
import { startSkerry, tempFolder } from "./skerry_process.ts";

const BATTERY = { voltage: 13.3, current: 14.2, power: 189, temperature: 9, consumed: 38, soc: 81, time_to_go: 0 };
const CHARGER = { PID: "0xA053", V: 13320, I: 17600, VPV: 38400, PPV: 241, CS: 3, ERR: 0 };

export async function pictureSetup(browser: Browser, path: string): Promise<void> {
  const totals = { charged_energy: 412, discharged_energy: 390 };
  using shunt = new StreamServer(new VeDirectSimulator(() => shuntBlocks({ ...BATTERY, ...totals })));
  using charger = new StreamServer(new VeDirectSimulator(() => [CHARGER]));
  using pack = new StreamServer(jbdPack(() => ({ ...BATTERY, cells: [3.32, 3.33, 3.32, 3.33], capacity: 200 })));
  using folder = tempFolder();
  Deno.writeTextFileSync(
    `${folder.path}/skerry.yaml`,
    `site: { name: Lake cabin, timezone: Europe/Helsinki, latitude: 61.5, longitude: 25.7 }
sources:
  - { id: house, type: vedirect, connect: "${shunt.url}", name: House battery }
  - { id: roof, type: vedirect, connect: "${charger.url}", name: Solar on the roof }
  - { id: pack, type: jbd-bms, connect: "${pack.url}", name: Lithium pack, bank: house }
alarms:
  - { id: low_battery, when: site.soc < 20, clear: site.soc > 30, for: 1m }
notifiers:
  - { id: phone, type: ntfy, url: "http://127.0.0.1:9/cabin" }
`,
  );
  await using site = await startSkerry("serve", {
    cwd: folder.path,
    env: { SKERRY_SETUP: "true", SKERRY_PASSWORD: "pictures" },
  });
  await using page = await browser.newPage({
    viewport: { width: 1100, height: 700 },
    extraHTTPHeaders: { authorization: "Bearer pictures" },
  });
  await page.goto(`${site.url}setup`);
  await page.locator(".badge.online").nth(2).waitFor();
  await page.screenshot({ path });
}

// What holds for every page: text stays text, it can be read and reached, and it stays at home.
import assert from "node:assert/strict";
import axe from "axe-core";
import { launchBrowser } from "../scripts/browser.ts";
import { bytesOfFirstLoad } from "../scripts/first_load.ts";
import { startSkerry } from "../scripts/skerry_process.ts";
import { findTool } from "../scripts/tools.ts";
import { bigGx } from "./support/big_site.ts";
import { freePort, spawn, testWith, until } from "./support/helpers.ts";
import { meter } from "./support/link.ts";
import { Mosquitto } from "./support/mosquitto.ts";
import { NEEDS_BROWSER, openPage } from "./support/page.ts";
import { asOwner, PASSWORD, Site } from "./support/site.ts";
import { Receiver } from "./support/watched_site.ts";

const PAGES = ["", "history", "devices", "alarms"];

async function seriousFindings(page) {
  await page.evaluate(axe.source);
  const { violations } = await page.evaluate(() => axe.run());
  return violations.filter(({ impact }) => ["serious", "critical"].includes(impact))
    .flatMap(({ id, nodes }) =>
      nodes.map(({ html, failureSummary }) => `${page.url()} ${id}: ${html} ${failureSummary}`)
    );
}

const sizeOf = (page) =>
  page.evaluate(() => [document.documentElement.scrollWidth, document.documentElement.scrollHeight]);

async function checkPages({ page, sees, problems }, url, paths) {
  for (const path of paths) {
    await page.goto(url + path);
    await sees(".link", "Live");
    for (const [colorScheme, width] of [["light", 1440], ["dark", 390]]) {
      await page.emulateMedia({ colorScheme });
      await page.setViewportSize({ width, height: 900 });
      await until(`/${path} is ${width} wide`, async () => (await sizeOf(page))[0] === width, 5000);
      assert.deepEqual(await seriousFindings(page), []);
    }
  }
  assert.deepEqual(problems, []);
}

testWith(NEEDS_BROWSER, "the boat demo's pages pass axe, for an owner with the password that it prints", async () => {
  await using demo = await startSkerry(["demo", "--boat"], {});
  const [, password] = await until("it is printed", () => /the password (\S+)/.exec(demo.log));
  await using tab = await openPage(demo.url, { extraHTTPHeaders: { authorization: `Bearer ${password}` } });
  await checkPages(tab, demo.url, ["", "anchor"]);
});

testWith(NEEDS_BROWSER, "the demo's pages pass axe in both themes, fit their screens, and load in 100 kB", async () => {
  await using demo = await startSkerry("demo", { env: { SKERRY_PASSWORD: PASSWORD } });
  await using tab = await openPage(demo.url, { viewport: { width: 1440, height: 900 }, extraHTTPHeaders: asOwner });
  const { page } = tab;
  await tab.sees(".flow", /Wind turbine.*Solar.*Water turbine/s);
  assert.doesNotMatch(await page.locator("main").innerText(), /grid|shore|AC input/i);
  await tab.sees(".forecast", "Gusts");
  for (const [width, height] of [[1920, 1080], [1366, 768], [1440, 900]]) {
    await page.setViewportSize({ width, height });
    await until(`it fits ${width}`, async () => String(await sizeOf(page)) === `${width},${height}`, 5000);
  }
  await checkPages(tab, demo.url, [...PAGES, "controls"]);

  const policy = (await fetch(demo.url, { method: "HEAD" })).headers.get("content-security-policy");
  assert.match(policy, /default-src '(self|none)'/);
  assert.doesNotMatch(policy, /unsafe|\*|https?:/);
  const devtools = await page.context().newCDPSession(page);
  const { errors, data } = await devtools.send("Page.getAppManifest");
  assert.deepEqual([errors, JSON.parse(data).display], [[], "standalone"]);

  await using browser = await launchBrowser();
  const bytes = await bytesOfFirstLoad(browser, demo.url);
  const total = [...bytes.values()].reduce((sum, size) => sum + size);
  assert.ok(total > 50_000 && total <= 100_000, JSON.stringify([total, ...bytes]));
});

testWith({ tools: ["chromium", "mosquitto"] }, "thirty devices fit one screen, and /devices has them all", async () => {
  await using broker = await Mosquitto.start();
  await using _gx = await bigGx(broker);
  await using site = await Site.start({ sources: [{ id: "gx", type: "venus-mqtt", connect: broker.url }] });
  await site.untilState("all are found", ({ devices }) => Object.keys(devices).length > 30);
  await using tab = await openPage(site.server.url, { viewport: { width: 1440, height: 900 } });
  await tab.sees(".flow", /Solar × 8.*AC input/s);
  assert.deepEqual(await sizeOf(tab.page), [1440, 900]);
  assert.deepEqual(await seriousFindings(tab.page), []);
  await tab.page.getByRole("link", { name: "Devices", exact: true }).click();
  await tab.sees(".device.old", /Cabin 1.*lost its connection/s);
  assert.ok(await tab.page.locator(".device").count() >= 30);
  assert.doesNotMatch(await tab.page.content(), /60\.12/, "a visitor is not told where the site is");
  await tab.sees(".link", "Live");
  await tab.page.getByLabel("Find a device or value").fill("mast");
  await until("one is left", async () => await tab.page.locator(".device").count() === 1);
  assert.deepEqual(tab.problems, []);
});

testWith(
  { tools: ["chromium", "caddy"] },
  "under a proxy's path prefix every page works, names stay text, and the owner acknowledges and sends a test",
  async () => {
    const name = `<script>throw 1</script><img src=x>`;
    using device = meter();
    device.config.sources[0].name = name;
    await using receiver = new Receiver(freePort());
    await using site = await Site.start({
      ...device.config,
      site: { name },
      alarms: [{ id: "flowing", when: "meter.flow > 1", message: name }],
      notifiers: [{ id: "phone", type: "webhook", url: receiver.url }],
      dashboard: {
        panels: ["stat", "gauge", "chart"].map((type) => ({
          type,
          title: name,
          metrics: [{ metric: "meter.flow", label: name }],
        })),
      },
    });
    const port = freePort();
    site.write(
      "Caddyfile",
      `{\n admin off\n auto_https off\n}\nhttp://127.0.0.1:${port} {\n bind 127.0.0.1\n handle_path /power/* {\n reverse_proxy ${
        new URL(site.server.url).host
      }\n }\n}`,
    );
    await using _caddy = spawn(
      "env",
      ...[`XDG_CONFIG_HOME=${site.path}`, `XDG_DATA_HOME=${site.path}`, findTool("caddy")],
      ...["run", "--config", `${site.path}/Caddyfile`, "--adapter", "caddyfile"],
    );
    const home = `http://127.0.0.1:${port}/power/`;
    await until("Caddy answers", () => fetch(home, { method: "HEAD" }).then(({ ok }) => ok, () => false));
    await site.untilState("the alarm is raised", ({ alarms }) => alarms?.length);

    await using tab = await openPage(home, { path: "login" });
    const { page } = tab;
    assert.deepEqual(await seriousFindings(page), []);
    await page.getByLabel("Owner's password").fill(PASSWORD);
    await page.keyboard.press("Enter");
    await page.waitForURL(home);
    for (const path of ["overlay", ...PAGES]) {
      await page.goto(home + path);
      await (path === "overlay" ? page.locator(".stage.live").waitFor() : tab.sees(".link", "Live"));
      await tab.sees("body", name);
      assert.equal(await page.locator("img[src=x], main script").count(), 0);
    }
    await page.getByRole("button", { name: /^Acknowledge/ }).click();
    await tab.sees(".log", /Acknowledged.*Raised/s);
    await page.getByRole("button", { name: "Send a test" }).click();
    await tab.sees("[data-notifier=phone]", "was delivered");
    assert.equal(receiver.requests.length, 2);
    assert.deepEqual(tab.problems, []);
  },
);

testWith(
  NEEDS_BROWSER,
  "the theme follows the system, an override is in the HTML itself, and units are remembered",
  async () => {
    await using site = await Site.start({ dashboard: { units: { preset: "us", metrics: { "engine.*": "K" } } } });
    await site.post(["shed", "engine"].map((device) => ({ device, values: { temperature: 20 } })));
    await using tab = await openPage(site.server.url, { path: "devices", colorScheme: "dark" });
    const { page } = tab;
    const isDark = () => page.evaluate(() => getComputedStyle(document.documentElement).colorScheme === "dark");
    await tab.sees(".link", "Live");
    assert.equal(await isDark(), true);
    await page.getByRole("button", { name: /theme/ }).press("Enter");
    assert.equal(await isDark(), false);
    assert.match(await (await page.reload()).text(), /<html[^>]* data-theme="light"/);
    assert.equal(await isDark(), false);

    await tab.sees("[data-device=shed]", /68(\.0)? °F/);
    await tab.sees("[data-device=engine]", /293\.\d+ K/);
    await tab.sees(".link", "Live");
    await page.getByLabel("Units").selectOption("metric");
    await tab.sees("[data-device=shed]", "20 °C");
    await page.goto(site.server.url);
    await tab.sees("[data-metric='shed.temperature']", "20 °C");
    assert.deepEqual(tab.problems, []);
  },
);

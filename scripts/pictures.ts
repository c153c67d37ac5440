// Makes the docs' screenshots from the demo, and the app's icons: deno task pictures
import { launchBrowser } from "./browser.ts";
import { ROOT } from "./files.ts";
import { pictureSetup } from "./setup_picture.ts";
import { startSkerry } from "./skerry_process.ts";

const SHOTS = [
  { name: "dashboard", path: "", width: 1440, height: 900, colorScheme: "light" },
  { name: "phone", path: "", width: 390, height: 844, colorScheme: "dark" },
  { name: "history", path: "history?from=-7d", width: 1440, height: 900, colorScheme: "dark" },
  { name: "overlay", path: "overlay", width: 1280, height: 720, colorScheme: "dark" },
  { name: "batteries", path: "batteries", width: 1280, height: 900, colorScheme: "light" },
  { name: "controls", path: "controls", width: 1280, height: 480, colorScheme: "light" },
  { name: "anchor", path: "anchor", width: 1280, height: 800, colorScheme: "dark" },
] as const;

// A zone in which it is about ten in the morning, so that the sun is up. These names count hours west.
const hoursWest = (new Date().getUTCHours() - 10 + 35) % 24 - 11;
const env = { TZ: `Etc/GMT${hoursWest < 0 ? "" : "+"}${hoursWest}`, SKERRY_PASSWORD: "pictures" };
const headers = { authorization: `Bearer ${env.SKERRY_PASSWORD}` };
await using cabin = await startSkerry("demo", { cwd: ROOT, env });
await using boat = await startSkerry(["demo", "--boat"], { cwd: ROOT, env });
await using browser = await launchBrowser();
for (const { name, path, colorScheme, ...viewport } of SHOTS) {
  const page = await browser.newPage({ viewport, colorScheme });
  const isOwners = name === "controls" || name === "anchor";
  if (isOwners) await page.setExtraHTTPHeaders(headers);
  await page.goto((name === "anchor" ? boat : cabin).url + path);
  await page.waitForSelector(isOwners || name === "batteries" ? ".link.live" : "canvas[aria-label$=points]");
  if (name === "controls") {
    await page.request.put(`${cabin.url}api/v1/metrics/inverter.current_limit`, { headers, data: { value: 12 } });
    await page.request.post(`${cabin.url}api/v1/controls/auto_start/start`, { headers, data: { for: "30m" } });
    await page.waitForSelector(".why:has-text('to go')");
  }
  await page.waitForTimeout(6000);
  // In place of a video.
  if (name === "overlay") {
    await page.evaluate(() =>
      document.body.style.background = "linear-gradient(#5d9bcb, #cfe3ee 45%, #4d7a55 46%, #27452f)"
    );
  }
  await page.screenshot({ path: `${ROOT}/docs/${name}.png` });
}

await pictureSetup(browser, `${ROOT}/docs/setup.png`);

for (const size of [192, 512]) {
  const page = await browser.newPage({ viewport: { width: size, height: size } });
  // Phones cut their own shape out of the middle.
  await page.setContent(
    `<body style="margin: 0; padding: 12%; background: #14577d">${Deno.readTextFileSync(`${ROOT}/static/icon.svg`)}`,
  );
  await page.screenshot({ path: `${ROOT}/static/icon-${size}.png` });
}

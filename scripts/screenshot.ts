// Takes the README's picture from the demo: deno task build && deno run -A scripts/screenshot.ts
import { launchBrowser } from "./browser.ts";
import { ROOT } from "./files.ts";
import { startSkerry } from "./skerry_process.ts";

// A zone in which it is about ten in the morning, so that the sun is up. These names count hours west.
const hoursWest = (new Date().getUTCHours() - 10 + 35) % 24 - 11;
await using demo = await startSkerry("demo", {
  cwd: ROOT,
  env: { TZ: `Etc/GMT${hoursWest < 0 ? "" : "+"}${hoursWest}` },
});
await using browser = await launchBrowser();
const page = await browser.newPage({ viewport: { width: 1440, height: 900 } });
await page.goto(demo.url);
await page.waitForSelector("canvas[aria-label$=points]");
await page.waitForTimeout(2000);
await page.screenshot({ path: `${ROOT}/docs/dashboard.png` });

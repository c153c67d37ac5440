import assert from "node:assert/strict";
import axe from "axe-core";
import { openPage } from "./page.ts";
import { PASSWORD } from "./site.ts";

const PHONE = { viewport: { width: 360, height: 740 }, hasTouch: true, isMobile: true, timezoneId: "Europe/Oslo" };

export async function openPhone(site, path) {
  const opened = await openPage(site.server.url, {
    ...PHONE,
    path,
    before: (page) => page.addInitScript(axe.source),
  });
  const { page } = opened;
  const control = (name) => page.getByRole("button", { name }).or(page.getByRole("link", { name })).last();
  const field = (label) => page.getByLabel(label, { exact: true });
  return {
    ...opened,
    control,
    field,
    tap: (name) => control(name).click(),
    open: (hash) => page.evaluate((hash) => location.hash = hash, hash),
    async fill(values) {
      for (const [label, value] of Object.entries(values)) await field(label).fill(value);
    },
    /** Waits for the view with this heading, which must pass axe and fit the screen. */
    async isAt(heading) {
      await opened.sees("h1", heading);
      const { violations } = await page.evaluate(() => axe.run({ resultTypes: ["violations"] }));
      assert.deepEqual(violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${heading}: ${id} ${html}`)), []);
      assert.ok(await page.evaluate(() => document.documentElement.scrollWidth) <= PHONE.viewport.width, heading);
    },
    /** Chromium logs each refusal and each lost request too. */
    faults: () => opened.problems.filter((problem) => !problem.startsWith("Failed to load resource")),
  };
}

export async function openAsOwner(site) {
  const phone = await openPhone(site, "setup");
  await phone.fill({ "Owner's password": PASSWORD });
  await phone.tap("Log in");
  await phone.sees("h1", "Set up");
  return phone;
}

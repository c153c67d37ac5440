import assert from "node:assert/strict";
import axe from "axe-core";
import { ModbusSimulator } from "../lib/sim/modbus_simulator.ts";
import { exists } from "../lib/util/files.ts";
import { testWith, until } from "./support/helpers.ts";
import { NEEDS_BROWSER, openPage } from "./support/page.ts";
import { asOwner, Site } from "./support/site.ts";

testWith(
  NEEDS_BROWSER,
  "the page shows everyone a relay that outlived its control, and the owner forgets it after a warning",
  async () => {
    let [relay, isStuck] = [0, false];
    using board = new ModbusSimulator(({ words }) => {
      if (words && isStuck) return { exception: 6 };
      return [relay = words?.[0] ?? relay];
    });
    const registers = { relay: { address: 0, table: "coil", writable: true } };
    await using site = await Site.start({
      sources: [{ id: "board", type: "modbus", connect: board.url, registers }],
      controls: [{ id: "gen", name: "Diesel", type: "generator", switch: "board.relay" }],
    });
    const tell = (action) => site.call(`controls/gen/${action}`, { method: "POST", headers: asOwner });
    await tell("arm");
    await until("it starts", async () => (await tell("start")).status === 200);

    await using tab = await openPage(site.server.url, { path: "controls", extraHTTPHeaders: asOwner });
    const { page, sees } = tab;
    const press = (name, within) => page.locator(within).getByRole("button", { name, exact: true }).click();
    await sees(".link", "Live");
    isStuck = true;
    await press("Emergency stop", ".title");
    await sees(".notice.error", /Emergency stop at .*board\.relay is not confirmed off/);

    site.write("skerry.yaml", "sources: []");
    await sees("[data-left=gen]", /Diesel may still be on.*board\.relay/);

    const visitor = await page.context().browser().newPage();
    await visitor.goto(site.server.url);
    await visitor.getByRole("link", { name: "Controls" }).click();
    await visitor.getByRole("heading", { name: "Diesel may still be on" }).waitFor();
    assert.equal(await visitor.getByRole("button", { name: "Forget" }).count(), 0);
    assert.doesNotMatch(await visitor.locator("main").innerText(), /Nothing here|127\.0\.0\.1/);

    await page.evaluate(axe.source);
    assert.deepEqual((await page.evaluate(() => axe.run("[data-left]"))).violations, []);
    await press("Forget", "[data-left]");
    await sees("dialog", /switches nothing off.*will stop trying.*made Diesel safe yourself/);
    await press("Cancel", "dialog");
    assert.equal((await site.get("controls")).left.length, 1);

    await press("Forget", "[data-left]");
    await press("Forget", "dialog");
    await sees(".empty", "Nothing here can be written");
    await sees(".log li", /Done\s*forget the relays left by gen/);
    await site.untilState(
      "the alarm clears",
      ({ alarms = [] }) => alarms.every(({ id }) => id !== "control.gen.switch"),
    );
    assert.deepEqual([relay, exists(`${site.path}/data/relays.json`)], [1, false]);
    assert.deepEqual(tab.problems.filter((problem) => !problem.includes("status of 504")), []);
  },
);

import assert from "node:assert/strict";
import { privacyNotices } from "./site_privacy.ts";

Deno.test("an entry under hide that matches no device is a notice, once devices have had time to appear", () => {
  const hide = ["p.*", "well.level", "pump.*", "pump.serial", "*.serial", "*power", "silent.*", "anchor.*"];
  const named = (devices) =>
    privacyNotices(hide, { "pump.power": {} }, devices).map(({ message }) => /lists (\S+),/.exec(message)[1]);
  assert.deepEqual(named(undefined), []);
  assert.deepEqual(named(["pump", "silent"]), ["p.*", "well.level"]);
});

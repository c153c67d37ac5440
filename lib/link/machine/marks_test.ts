import assert from "node:assert/strict";
import * as fc from "fast-check";
import { FakeClock } from "../../../tests/support/fake_clock.ts";
import { check, tempFolder } from "../../../tests/support/helpers.ts";
import { Spool } from "../spool/spool.ts";
import { isSameMachine, withBoot } from "./marks.ts";

function rebooted(marks, times, name) {
  for (let i = 0; i < times; i++) {
    marks = { ...marks, boot: `${name} ${i}`, boots: withBoot(marks.boots, `${name} ${i}`) };
  }
  return marks;
}

const made = { instance: "spool", folder: "folder" };

Deno.test("on boards without a serial number, a machine is known through its reboots, and an image of its card is not", () => {
  const times = (min, max) => fc.integer({ min, max });
  check(fc.property(times(1, 40), times(1, 40), times(0, 40), times(1, 15), (before, seen, unseen, ofImage) => {
    const imaged = rebooted(made, before, "before");
    const known = rebooted(imaged, seen, "seen");
    assert.ok(isSameMachine(known, rebooted(known, unseen, "unseen")));
    assert.ok(!isSameMachine(known, rebooted(imaged, ofImage, "image")));
  }));
});

Deno.test("a machine stays itself through an upgrade, a downgrade and the loss of its spool", () => {
  const known = rebooted(made, 3, "boot");
  assert.ok(isSameMachine({ instance: "spool" }, known));
  assert.ok(isSameMachine(known, { instance: "spool" }));
  assert.ok(isSameMachine(known, { ...known, instance: "new", boots: withBoot(undefined, "boot 2") }));
  assert.ok(!isSameMachine({ instance: "spool" }, { instance: "another" }));
  assert.ok(!isSameMachine(known, rebooted({ ...made, instance: "another" }, 4, "boot")));
});

Deno.test("a boot that the disk did not keep is not told, so the next one still follows on", async () => {
  using folder = tempFolder();
  const bootsIn = async (boot) => ({
    ...made,
    boot,
    boots: (await Spool.open(folder.path, 1e9, new FakeClock(), boot)).savedBoots,
  });
  await bootsIn("first");
  Deno.mkdirSync(`${folder.path}/draft`);
  const failing = await bootsIn("second");
  Deno.removeSync(`${folder.path}/draft`);
  assert.ok(isSameMachine(failing, await bootsIn("third")));
});

// The link's own files, as they were first stored. Never write these fixtures again; add new ones.
import assert from "node:assert/strict";
import { cpSync } from "node:fs";
import { MachineRegister } from "../lib/link/machine/machine_register.ts";
import { readForgotten } from "../lib/link/refill/forgotten.ts";
import { RefillState } from "../lib/link/refill/refill_state.ts";
import { Spool } from "../lib/link/spool/spool.ts";
import { EMPTY_STORE } from "../lib/sites/empty_store.ts";
import { FakeClock } from "./support/fake_clock.ts";
import { tempFolder } from "./support/helpers.ts";

Deno.test("a site's machine, its forgotten ranges, a refill's state and a spool's tally of format 1 are taken up", async () => {
  using folder = tempFolder();
  const [{ path }, clock] = [folder, new FakeClock()];
  cpSync(`${import.meta.dirname}/fixtures/link-1`, path, { recursive: true });

  const machines = new MachineRegister(path, "cabin", clock, assert.fail);
  const admits = (board) => machines.admits({ instance: "any", board }, "Cabin", { store: EMPTY_STORE });
  assert.deepEqual([await admits("a"), [...machines.earlier], await admits("b")], [false, [["a", 2000]], true]);
  assert.deepEqual(readForgotten(path, "cabin", assert.fail), [{ from: 10, to: 20, metrics: ["a.x"] }]);
  const refill = new RefillState(`${path}/refill.json`, () => 5e6, clock, assert.fail);
  assert.deepEqual([refill.spent, refill.isSettled(0, 3600, "abc")], [9000, true]);
  Deno.truncateSync(`${path}/spool/00000001-1.log`);
  assert.equal((await Spool.open(`${path}/spool`, 1e9, clock, "boot")).state.losses.cut.values, 4);
});

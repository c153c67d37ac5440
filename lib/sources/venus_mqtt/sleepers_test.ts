import assert from "node:assert/strict";
import { Bench, bytesOf } from "../../../tests/support/sources.ts";
import { silenceChecks } from "../../alarms/built_in.ts";
import { DAY, HOUR } from "../../util/duration.ts";
import { GxDevices } from "./devices.ts";
import { Gx } from "./gx.ts";

const [PV, SHUNT] = ["pvinverter/20/Ac/Power", "battery/1/Dc/0/Power"];

function site() {
  const [bench, gx] = [new Bench(), new Gx()];
  const devices = new GxDevices({ id: "gx" }, "", 1000, bench.context);
  function alarms() {
    const state = bench.bus.state();
    return silenceChecks(state, new Map([["gx", Object.keys(state.devices)]]), {})
      .filter(({ raise }) => raise).map(({ id }) => id);
  }
  /** An undefined value takes its path away. Gives the alarms that are due afterwards. */
  async function after(paths, wait = 1000) {
    for (const [path, value] of Object.entries(paths)) {
      gx.take(path, bytesOf(value === undefined ? "" : JSON.stringify({ value })), bench.clock.monotonic());
    }
    await bench.clock.advance(wait);
    devices.publish(gx);
    return alarms();
  }
  return { bench, devices, alarms, after };
}

Deno.test("a PV inverter that winds down and leaves is asleep, until it has missed a whole day", async () => {
  for (
    const dusk of [[{ [PV]: undefined }], [{ [PV]: null }, { [PV]: undefined }], [{ "pvinverter/20/Connected": 0 }]]
  ) {
    const { bench, after } = site();
    for (const watts of [900, 60, 0]) await after({ [PV]: watts, [SHUNT]: 0, "system/0/Dc/Battery/Soc": 80 });
    for (const paths of dusk) assert.deepEqual(await after(paths), []);
    assert.deepEqual(await after({}, 18 * HOUR), []);
    assert.partialDeepStrictEqual(bench.device("gx_pvinverter_20"), { status: "offline", asleep: true });
    assert.equal(bench.bus.state().metrics["gx_pvinverter_20.power"].stale, true);
    assert.deepEqual(await after({}, DAY), ["silent.gx_pvinverter_20"]);
    assert.deepEqual(await after({ [PV]: 5, "pvinverter/20/Connected": 1 }), []);
    assert.equal(bench.device("gx_pvinverter_20").status, "online");
  }
});

Deno.test("an idle shunt that leaves, and a PV inverter that leaves at full power, raise an alarm", async () => {
  const { after } = site();
  for (const watts of [0, 900]) await after({ [PV]: watts, [SHUNT]: 0, "system/0/Dc/Battery/Soc": 80 });
  assert.deepEqual(await after({ [PV]: undefined, [SHUNT]: undefined }), [
    "silent.gx_pvinverter_20",
    "silent.gx_battery_1",
  ]);
});

Deno.test("a GX that goes at night raises its one alarm, and the inverter sleeps on after its return", async () => {
  const { devices, alarms, after } = site();
  await after({ [PV]: 0, [SHUNT]: 0 });
  await after({ [PV]: undefined });
  devices.down("Gone");
  assert.deepEqual([alarms(), await after({})], [["silent.gx"], []]);
});

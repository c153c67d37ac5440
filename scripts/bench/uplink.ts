import { ModbusSimulator } from "../../lib/sim/modbus_simulator.ts";
import { noise } from "../../lib/sim/weather.ts";
import { startSkerry, tempFolder } from "../skerry_process.ts";
import { TcpProxy } from "../tcp_proxy.ts";
import { pause, type Result } from "./measure.ts";

const SECONDS = 180;
const OUTAGE = 10;
const WENDY_BYTES_PER_SECOND = 645;
/** Three devices with 17 values among them. Each is a level, how far it swings, and its jitter, in steps of its last digit. */
const DEVICES = [
  [[5280, 40, 3], [90, 80, 6], [500, 400, 30], [13_000, 4000, 200], [40, 30, 3], [520, 420, 30], [230, 10, 2]],
  [[5275, 40, 3], [300, 250, 10], [1500, 1200, 50], [870, 5, 2], [180, 5, 2]],
  [[2650, 30, 3], [120, 100, 6], [320, 280, 15], [2300, 15, 4], [5000, 4, 3]],
];

/** Bytes a second through a TCP proxy, both ways, once connected. Every value changes every second. */
export async function* uplink(): AsyncGenerator<Result> {
  const last = new Map<number, number>();
  using simulator = new ModbusSimulator(({ unit }) =>
    DEVICES[unit - 1].map(([level, swing, jitter], i) => {
      const [second, seed] = [Math.floor(Date.now() / 1000), 10 * unit + i];
      const value = Math.max(
        1,
        Math.round(level + swing * noise(second, 20, seed) + jitter * noise(second, 1, seed + 100)),
      );
      return last.set(seed, value === last.get(seed) ? value + 1 : value).get(seed)!;
    })
  );
  const sources = DEVICES.map((values, i) => ({
    id: `device_${i}`,
    type: "modbus",
    connect: simulator.url,
    unit: i + 1,
    registers: Object.fromEntries(values.map((_, address) => [`quantity_${address}`, { address, divisor: 100 }])),
  }));

  await using parts = new AsyncDisposableStack();
  const display = parts.use(
    await startSkerry("serve", {
      cwd: parts.use(tempFolder()).path,
      env: { SKERRY_ROLE: "display", SKERRY_SECRET: "bench" },
    }),
  );
  const links = [];
  for (const [id, link, limit] of [["live", {}, 65], ["batched", { batch: "60s" }, 20]] as const) {
    const [cwd, proxy] = [parts.use(tempFolder()).path, parts.use(new TcpProxy(Number(new URL(display.url).port)))];
    Deno.writeTextFileSync(`${cwd}/skerry.yaml`, JSON.stringify({ site: { id }, sources, link }));
    parts.use(
      await startSkerry("serve", {
        cwd,
        env: { SKERRY_ROLE: "source", SKERRY_SECRET: "bench", SKERRY_UPSTREAM: proxy.ingestUrl },
      }),
    );
    links.push({ id, proxy, limit });
  }
  await pause(8000);
  const greetings = links.map(({ proxy }) => proxy.bytes);
  await pause(SECONDS * 1000);
  const totals = links.map(({ proxy }) => proxy.bytes);
  for (const [i, { id, limit }] of links.entries()) {
    const { series } = await (await fetch(`${display.url}api/v1/history?site=${id}&metrics=device_0.quantity_0`))
      .json();
    if (series["device_0.quantity_0"].value.length < SECONDS - 10) {
      throw new Error(`The ${id} link did not deliver its readings.`);
    }
    const against = { name: "Wendy (stated)", value: WENDY_BYTES_PER_SECOND };
    yield {
      what: `Uplink, 17 values a second, ${id}`,
      value: (totals[i] - greetings[i]) / SECONDS,
      unit: "B/s",
      against,
      target: { limit },
    };
  }
  yield { what: "Uplink, connecting and the first 8 s", value: greetings[0], unit: "B" };

  const { proxy } = links[0];
  const cut = Math.floor(Date.now() / 1000);
  proxy.set("cut");
  await pause(OUTAGE * 1000);
  proxy.set("open");
  await pause(30_000);
  const range = `from=${cut - 5}&to=${cut + OUTAGE + 5}`;
  const { series } = await (await fetch(`${display.url}api/v1/history?site=live&metrics=device_0.quantity_0&${range}`))
    .json();
  yield {
    what: `Readings lost in a ${OUTAGE} s outage`,
    value: OUTAGE + 10 - series["device_0.quantity_0"].value.length,
    unit: "s",
    against: { name: "Wendy (stated)", value: 10 },
    target: { limit: 0 },
  };
}

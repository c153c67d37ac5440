import type { Reading } from "../../lib/model/reading.ts";
import { Cabin } from "../../lib/sim/cabin.ts";
import { demoReadings } from "../../lib/sim/demo_site.ts";

/** The demo cabin's readings, second by second from `start`, cut down to `metrics` of those that have values. */
export function* cabinSeconds(start: number, metrics: number): Generator<Reading[], never> {
  const cabin = new Cabin(start, 0);
  let chosen: Set<string> | undefined;
  for (let second = start;; second++) {
    const readings = demoReadings(cabin, second);
    chosen ??= new Set(
      readings.flatMap(({ device, values }) =>
        Object.keys(values).filter((name) => values[name] !== null).map((name) => `${device}.${name}`)
      ).slice(0, metrics),
    );
    if (chosen.size < metrics) throw new Error(`The demo has only ${chosen.size} metrics.`);
    yield readings.map(({ device, time, values }) => (
      {
        device,
        time,
        values: Object.fromEntries(Object.entries(values).filter(([name]) => chosen!.has(`${device}.${name}`))),
      }
    )).filter(({ values }) => Object.keys(values).length);
  }
}

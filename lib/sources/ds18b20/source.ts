import { onEveryBeat } from "../../util/clock.ts";
import { SECOND } from "../../util/duration.ts";
import { DeviceFeed } from "../device_feed.ts";
import { scale } from "../scale.ts";
import { eachSource, type RunSources, type SourceContext } from "../source.ts";
import type { Tap } from "../traffic.ts";
import { type Ds18b20Config, SENSOR_FOLDER, W1_DEVICES } from "./config.ts";
import { decodeW1Slave, type Outcome } from "./decode.ts";

const DEFAULT_INTERVAL = 10 * SECOND;
const MAX_SENSORS = 100;
const NO_BUS = "1-Wire is not switched on. On a Pi, add dtoverlay=w1-gpio to config.txt and reboot.";

/** The thermometers in a 1-Wire folder. Undefined if there is no such folder. */
export async function listSensors(folder: string): Promise<string[] | undefined> {
  const entries = await Array.fromAsync(Deno.readDir(folder)).catch(() => undefined);
  return entries?.map(({ name }) => name).filter((name) => SENSOR_FOLDER.test(name)).sort().slice(0, MAX_SENSORS);
}

/** Takes the kernel 750 ms, while the sensor measures. */
export async function readSensor(folder: string, address: string, previous?: number, tap?: Tap): Promise<Outcome> {
  try {
    using file = await Deno.open(`${folder}/${address}/w1_slave`);
    const bytes = new Uint8Array(256);
    const text = new TextDecoder().decode(bytes.subarray(0, await file.read(bytes) ?? 0));
    tap?.("in", () => `${address}\n${text}`);
    return decodeW1Slave(text, previous);
  } catch (error) {
    return {
      problem: `The sensor ${
        error instanceof Deno.errors.NotFound ? "is not on the bus" : "cannot be read"
      }. Check its wiring.`,
    };
  }
}

function runSource(config: Ds18b20Config, context: SourceContext): Promise<void> {
  const { id, name, address, path = W1_DEVICES, interval = DEFAULT_INTERVAL, offset } = config;
  const { clock, signal } = context;
  // Sensors measure one after another, so many of them set a slower pace than the interval.
  const feedOf = (id: string, name: string | undefined, address: string) =>
    new DeviceFeed({ id, name, kind: "sensor", address, interval, irregular: true }, context);
  const sensors = new Map<string, { feed: DeviceFeed; last?: number }>();
  /** Stands for the sensors to come, and says why there are none. */
  let placeholder = address ? undefined : feedOf(id, name, path);
  if (address) sensors.set(address, { feed: feedOf(id, name, address) });

  return onEveryBeat(clock, interval, signal, async () => {
    const found = await listSensors(path);
    for (const address of config.address ? [] : found ?? []) {
      if (sensors.has(address) || sensors.size >= MAX_SENSORS) continue;
      sensors.set(address, {
        feed: feedOf(
          `${id}_${address.replace("-", "_")}`,
          `${(name ?? id).slice(0, 70)} ${address.slice(-6)}`,
          address,
        ),
      });
      placeholder = void placeholder?.retire();
    }
    placeholder?.down(found ? "No thermometer is on the 1-Wire bus. Check the wiring." : NO_BUS);
    for (const [address, sensor] of sensors) {
      const read = () => readSensor(path, address, sensor.last, context.tap);
      // On a long cable a damaged reading is common, and the next is good.
      const outcome = found ? await read().then((first) => "problem" in first ? read() : first) : { problem: NO_BUS };
      if (signal.aborted) return;
      // 85 °C does not vouch for another 85 °C.
      sensor.last = "temperature" in outcome && outcome.temperature !== 85 ? outcome.temperature : undefined;
      if ("problem" in outcome) sensor.feed.fail(outcome.problem);
      else sensor.feed.publish({ kind: "sensor", values: { temperature: scale(outcome.temperature, { offset }) } });
    }
  });
}

export const runDs18b20: RunSources<Ds18b20Config> = eachSource(runSource);

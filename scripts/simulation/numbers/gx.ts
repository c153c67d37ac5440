// A Victron GX on its own broker. Its system figures come from the devices that it knows, as a real one's do.
import { TransportError } from "../../../lib/transport/byte_stream.ts";
import type { connectBroker } from "../../../lib/transport/mqtt.ts";
import { every } from "../../../lib/util/clock.ts";
import { SECOND } from "../../../lib/util/duration.ts";
import { type Life, never } from "../life.ts";
import type { Stage } from "../stage.ts";
import type { PowerSystem } from "./power_system.ts";

export const PORTAL = "c0619ab00001";
const FIRST_CHARGER = 279;

type Paths = Record<string, number | string>;

export const gxIdOf = (chargerIndex: number): string => `gx_solarcharger_${FIRST_CHARGER + chargerIndex}`;
export const serialOf = (id: string): string => `HQ2${id.toUpperCase()}`;
const hundredths = (kWh: number) => Math.floor(kWh * 100) / 100;

function pathsOf(system: PowerSystem): Paths {
  const { volts, ac, batteryPower } = system;
  const paths: Paths = {};
  const add = (service: string, own: Paths) => {
    for (const path in own) paths[`${service}/${path}`] = own[path];
  };
  const dc = (power: number, at = volts) => ({ "Dc/0/Voltage": at, "Dc/0/Current": power / at });
  let solar = 0;
  system.chargers.forEach(({ id, reach, power, counter }, n) => {
    if (reach === "cable") return;
    solar += power;
    add(`solarcharger/${FIRST_CHARGER + n}`, {
      ...dc(power),
      // Not every driver gives one.
      ...n === 0 && { Serial: serialOf(id) },
      "Yield/Power": power,
      "Yield/System": hundredths(counter.offset + counter.made),
      "History/Daily/0/Yield": hundredths(counter.today),
    });
  });
  system.monitors.forEach(({ reach, power, volts, charge }, n) => {
    if (reach !== "cable") add(`battery/${288 + n}`, { ...dc(power, volts), "Dc/0/Power": power, Soc: charge });
  });
  add("system/0", {
    Serial: PORTAL,
    "Dc/Battery/Voltage": volts,
    "Dc/Battery/Current": batteryPower / volts,
    "Dc/Battery/Power": batteryPower,
    "Dc/Battery/Soc": system.charge,
    ...system.chargers.some(({ reach }) => reach !== "cable") && { "Dc/Pv/Power": solar },
  });
  if (!ac) return paths;
  const [before, behind] = ac.solarAt === "Output" ? [0, ac.solar] : [ac.solar, 0];
  const [taken, given] = [ac.input + before, ac.load - behind];
  add("vebus/276", {
    ...dc(taken - given),
    "Dc/0/Power": taken - given,
    "Ac/ActiveIn/L1/P": taken,
    "Ac/Out/L1/P": given,
  });
  add("system/0", {
    "Ac/Consumption/L1/Power": ac.load,
    "Dc/Vebus/Power": taken - given,
    [`Ac/${ac.solarAt === "Genset" ? "Genset" : "Grid"}/L1/Power`]: ac.input,
    ...ac.solarAt && { [`Ac/PvOn${ac.solarAt}/L1/Power`]: ac.solar },
  });
  if (ac.solarAt) add("pvinverter/20", { "Ac/Power": ac.solar });
  return paths;
}

/** Like a real one, it sends everything when asked, and after that only changes and a heartbeat. */
export function gxBroker(stage: Stage, system: PowerSystem, life: Life): typeof connectBroker {
  return async (_, onMessage, signal) => {
    await stage.time.sleep(5);
    if (!life.isAlive) return never();
    if (system.gx!.trouble || signal.aborted) throw new TransportError("No connection");
    const { promise: ended, resolve } = Promise.withResolvers<string>();
    let [sent, sentAt]: [Paths | undefined, number] = [undefined, NaN];
    const send = (path: string, value: unknown) =>
      onMessage({
        topic: `N/${PORTAL}/${path}`,
        payload: new TextEncoder().encode(JSON.stringify({ value })),
        retained: false,
      });
    const sendChanges = () => {
      if (!sent || sentAt === system.steppedAt) return;
      const now = pathsOf(system);
      for (const path in now) if (now[path] !== sent[path]) send(path, now[path]);
      [sent, sentAt] = [now, system.steppedAt];
    };
    const close = () => (stop(), signal.removeEventListener("abort", close), resolve("The connection was lost"));
    const stop = every(
      life.clock,
      3 * SECOND,
      () => system.gx!.trouble ? close() : (sendChanges(), send("heartbeat", 1)),
    );
    signal.addEventListener("abort", close);
    const publish = (topic: string, payload: string) => {
      if (!topic.endsWith("/keepalive") || payload) return;
      [sent, sentAt] = [{}, NaN];
      life.clock.after(5, () => (sendChanges(), send("full_publish_completed", 1)));
    };
    return {
      ended,
      close,
      subscribe: () => Promise.resolve(),
      publish: (...args) => Promise.resolve(publish(args[0], args[1])),
    };
  };
}

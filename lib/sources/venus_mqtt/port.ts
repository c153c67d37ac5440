import type { Clock } from "../../util/clock.ts";
import { checkInTime, codeOf, notSent, type Port, readBack, unconfirmed, wordsForm } from "../port.ts";
import type { GxService } from "./gx.ts";
import { pathsOf, quantitiesOf } from "./quantities.ts";
import { SETTINGS } from "./services.ts";
import type { GxSession } from "./session.ts";

/** `serviceOf` gives the service that a device is now, whatever its instance has become. */
export function venusPort(
  session: () => GxSession | undefined,
  serviceOf: (device: string) => GxService | undefined,
  clock: Clock,
): Port {
  function pathOf(device: string, quantity: string) {
    const service = serviceOf(device);
    const path = service && SETTINGS.test(quantity) ? pathsOf(service.type, service.paths).get(quantity) : undefined;
    return path?.paths.some((name) => service!.paths.has(name)) ? path : undefined;
  }
  return {
    form(device, quantity) {
      const path = pathOf(device, quantity);
      return path && (path.words ? wordsForm(path.words) : { min: 0, max: path.unit === "%" ? 100 : 1000, step: 0.1 });
    },
    async write(write) {
      const { device, quantity, value } = write;
      const [now, service, path] = [session(), serviceOf(device), pathOf(device, quantity)];
      if (!now?.live || !service || !path || !now.gx.services.values().some((known) => known === service)) {
        throw notSent("The GX does not answer, or no longer has that device");
      }
      checkInTime(write);
      const name = path.paths[0];
      // A charger reads as off at 0 too, and takes only 4.
      const code = !path.words ? Number(value) : value === path.words[4] ? 4 : codeOf(value, path.words);
      const before = service.paths.get(name);
      const said = now.write(
        `${service.type}/${service.instance}/${name}`,
        code,
      );
      const read = () =>
        said() || service.paths.get(name) !== before
          ? quantitiesOf(service.type, service.paths).values[quantity]
          : undefined;
      const held = await readBack(value, read, clock, { within: 5000, every: 50 });
      if (held === undefined) throw unconfirmed("The GX did not say what it now holds");
      return held;
    },
  };
}

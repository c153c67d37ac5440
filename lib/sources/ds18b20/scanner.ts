import type { Found, Scanner } from "../scanner.ts";
import { W1_DEVICES } from "./config.ts";
import { listSensors, readSensor } from "./source.ts";

export const ds18b20Scanner: Scanner = {
  async attached() {
    const found: Found[] = [];
    for (const address of await listSensors(W1_DEVICES) ?? []) {
      const outcome = await readSensor(W1_DEVICES, address);
      found.push({
        title: `Thermometer: ${"problem" in outcome ? outcome.problem : `${outcome.temperature} °C`}`,
        source: { id: `thermometer_${address.slice(-6)}`, type: "ds18b20", address },
      });
    }
    return found.length ? found : [{ title: "1-Wire thermometers: none." }];
  },
};

import { splitMetric } from "../../model/reading.ts";
import { defineSource } from "../descriptor.ts";
import { SUM_OF_SERVICE } from "../victron/sums.ts";
import { venusSchema } from "./config.ts";
import { SERVICE_NAMES, SERVICES, SETTINGS } from "./services.ts";

/** As `naming.ts` makes them: the source, the service and its number. */
const GX_DEVICE = /^(.+)_([a-z]+)_\d+(?:_\d+)?$/;

export const venusMqtt = defineSource({
  type: "venus-mqtt",
  title: "Victron GX",
  reads: "Everything on a Victron GX",
  manual: "venus-mqtt.md",
  devices: [{
    make: "Victron",
    models: "Cerbo and other GX devices, with all that is on them",
    connection: "Network, by MQTT",
    evidence: "recordings",
  }],
  schema: venusSchema,
  load: async () => (await import("./source.ts")).runVenusMqtt,
  isSameDevice: (a, b) => !a.portal || !b.portal || a.portal === b.portal,
  recordsAs: "jsonl",
  capture: { load: async () => (await import("./capture.ts")).readVenus },
  scan: { load: async () => (await import("./scanner.ts")).venusScanner, schemes: ["mqtt", "mqtts"] },
  writes: {
    whyNot: (_, metric) =>
      SETTINGS.test(splitMetric(metric)[1])
        ? undefined
        : "A GX takes mode, current_limit, auto_start, its relays and its outputs.",
    locate: ({ connect, portal = "any" }, metric) => ({ place: [connect.host, connect.port, portal, metric] }),
  },
  findsDevices: true,
  mayHaveGps: true,
  offer({ id }, device) {
    const service = SERVICE_NAMES.find((name) => new RegExp(`^${id}_${name}_\\d+(_\\d+)?$`).test(device));
    return service && { quantities: Object.keys(SERVICES[service].quantities), complete: false };
  },
  whyNoDevice: ({ id }, device, mayBePosted) =>
    device === id || !mayBePosted || /_\d+$/.test(device)
      ? `A GX has no device ${device}. Its devices are called like ${id}_battery_288.`
      : undefined,
  originOfFound(device) {
    const [, gx, service] = GX_DEVICE.exec(device) ?? [];
    return gx ? { route: `gx ${gx}`, gateway: true, sum: SUM_OF_SERVICE.get(service) } : undefined;
  },
});

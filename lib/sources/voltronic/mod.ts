import { splitMetric } from "../../model/reading.ts";
import { formatEndpoint } from "../../transport/endpoint.ts";
import { defineSource, entryFor, type KnownOrigin } from "../descriptor.ts";
import { type VoltronicConfig, voltronicSchema } from "./config.ts";
import { QUANTITIES } from "./quantities.ts";
import { isSetting, SETTING_NAMES } from "./settings.ts";

const ORIGIN: KnownOrigin = { route: "cable", foreign: true };

const isFurtherUnit = ({ id }: VoltronicConfig, device: string): boolean =>
  device.startsWith(id) && /^_\d+$/.test(device.slice(id.length));

export const voltronic = defineSource({
  type: "voltronic",
  title: "Voltronic inverter",
  reads: "Axpert, MPP Solar, EASUN and their kin, by RS-232 or USB",
  manual: "voltronic.md",
  devices: [{
    make: "Voltronic, Axpert, MPP Solar, EASUN, PowMr",
    models: "Inverters that speak PI30",
    connection: "RS-232 or USB",
    evidence: "recordings",
  }],
  schema: voltronicSchema,
  load: async () => (await import("./source.ts")).runVoltronic,
  recordsAs: "hex",
  capture: { load: async () => (await import("./capture.ts")).readVoltronic },
  scan: {
    load: async () => (await import("./scanner.ts")).voltronicScanner,
    schemes: ["tcp"],
    asksOnSerial: true,
    asksOnHid: true,
  },
  writes: {
    marked: ({ switches }) => Object.keys(switches ?? {}),
    howToMark: `A control works a setting through one of the source's "switches".`,
    whyNot({ id, switches }, metric) {
      const [device, quantity] = splitMetric(metric);
      if (device !== id) return `Only the unit on the cable, "${id}", can be written.`;
      if (isSetting(quantity) || entryFor(metric, switches)) return undefined;
      return `A Voltronic takes ${SETTING_NAMES.join(", ")}, and its "switches".`;
    },
    locate({ connect, switches }, metric) {
      const entry = entryFor(metric, switches);
      const setting = entry?.setting ?? splitMetric(metric)[1];
      if (!isSetting(setting)) return undefined;
      return { place: [formatEndpoint(connect), setting], sense: entry && `${entry.on}/${entry.off}` };
    },
  },
  findsDevices: true,
  offer(source, device) {
    if (device !== source.id && !isFurtherUnit(source, device)) return undefined;
    return { quantities: [...QUANTITIES, ...Object.keys(source.switches ?? {})], complete: true };
  },
  origin: () => ORIGIN,
  originOfFound: (device, source) => source && isFurtherUnit(source, device) ? ORIGIN : undefined,
});

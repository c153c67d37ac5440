import type { Origin } from "../../model/origin.ts";
import { formatEndpoint } from "../../transport/endpoint.ts";
import { packOrigin } from "../bank_field.ts";
import { defineSource, entryFor } from "../descriptor.ts";
import { SUM_OF_SERVICE } from "../victron/sums.ts";
import {
  checkSharedLines,
  isPack,
  MODBUS_PORTS,
  type ModbusConfig,
  modbusSchema,
  profileOf,
  profilesOf,
  resolveSource,
} from "./config.ts";
import { whyReadOnly } from "./encode.ts";
import { PACK_QUANTITIES, quantitiesOf, tableOf, termsOf } from "./profile.ts";
import { SUPPORTED } from "./profiles/supported.ts";
import { SCAN_FLAGS } from "./scan_flags.ts";
import { blockOf, ownEntries } from "./sunspec_names.ts";

/** What a warning needs to offer the line that corrects a profile's sign or scale. */
function correctable(source: ModbusConfig): Pick<Origin, "factors" | "powerFromCurrent" | "isSureOfSign"> {
  const factors = Object.entries(source.registers ?? {}).flatMap(([name, one]) =>
    one && one.factor ? [[name, one.factor]] : []
  );
  const powerFromCurrent = profileOf(source).computed?.power?.some((formula) => termsOf(formula).includes("current"));
  const isSureOfSign = typeof source.profile === "string" && !source.registers?.power &&
    profileOf(source).computed?.power?.every((formula) => "difference" in formula);
  return { factors: Object.fromEntries(factors), powerFromCurrent, isSureOfSign };
}

export const modbus = defineSource({
  type: "modbus",
  title: "Modbus",
  reads: "Inverters, charge controllers, meters, batteries, a GX",
  manual: "modbus.md",
  devices: SUPPORTED,
  schema: modbusSchema,
  includes: ["profile"],
  checkTogether: checkSharedLines,
  load: async () => (await import("./source.ts")).runModbus,
  whyNoCapture: `A Modbus reply does not say which registers it holds. To see a device's values, use "skerry scan".`,
  scan: {
    load: async () => (await import("./scanner.ts")).modbusScanner,
    schemes: [...Object.keys(MODBUS_PORTS), "ble"],
    asksOnSerial: true,
    sweeps: true,
    flags: SCAN_FLAGS,
  },
  writes: {
    marked: ({ registers }) =>
      Object.entries(registers ?? {}).filter(([, register]) => register && register.writable).map(([name]) => name),
    howToMark: `Add "writable: true" to its register.`,
    whyNot(source, metric) {
      const { profile } = resolveSource(source);
      const register = entryFor(metric, profile.registers);
      return register ? whyReadOnly(register, profile) : "It is no register.";
    },
    locate(source, metric) {
      const { profile, unit } = resolveSource(source);
      const register = entryFor(metric, profile.registers);
      return register && {
        place: [formatEndpoint(source.connect), unit, tableOf(register, profile), register.address, register.mask ?? 0],
        sense: Object.entries(register.enum ?? {}).find(([, word]) => /^(off|no|false|open)$/.test(word))?.[0] ?? 0,
      };
    },
  },
  canShareLine: (a, b) =>
    a.connect.kind !== "serial" || JSON.stringify(resolveSource(a).serial) === JSON.stringify(resolveSource(b).serial),
  // A GX can have several services at one unit id.
  isSameDevice: (a, b) =>
    resolveSource(a).unit === resolveSource(b).unit &&
    (a.profile === b.profile || ![a, b].every(({ profile }) => /^victron-/.test(String(profile)))),
  offer(source, device) {
    const resolved = resolveSource(source);
    const { pack, sunspec } = resolved.profile;
    const quantities = Object.assign({}, ...profilesOf(resolved).map(quantitiesOf));
    if (!sunspec) {
      if (device !== source.id) return undefined;
      return { quantities: [...Object.keys(quantities), ...pack ? PACK_QUANTITIES : []], complete: true };
    }
    const block = blockOf(device, source.id, sunspec);
    return block && { quantities: Object.keys(ownEntries(quantities, block)), complete: true };
  },
  originOfFound(device, source) {
    const sunspec = source && profileOf(source).sunspec;
    return sunspec && blockOf(device, source.id, sunspec) && { possible: true, route: "cable", foreign: true };
  },
  origin(source) {
    const { profile, connect, kind, bank } = source;
    if (isPack({ profile, kind, bank })) return packOrigin({ bank });
    if (typeof profile !== "string") return profile ? correctable(source) : {};
    const service = /^victron-(.*)/.exec(profile)?.[1];
    if (!service) return { route: "cable", foreign: true, ...correctable(source) };
    return {
      route: `gx ${formatEndpoint(connect)}`,
      gateway: true,
      sum: SUM_OF_SERVICE.get(service),
      hidesLoad: service === "solarcharger",
    };
  },
});

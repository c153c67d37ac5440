import type { ModbusProfile } from "../profile.ts";
import { deyeHybrid, deyeHybrid3p } from "./deye.ts";
import { eg4Ll } from "./eg4.ts";
import { epeverTracer } from "./epever.ts";
import { growattSpf } from "./growatt.ts";
import { luxpower } from "./luxpower.ts";
import { eastronSdm120, eastronSdm630, peacefairPzem017 } from "./meters.ts";
import { midniteClassic, midniteWhizbang } from "./midnite.ts";
import { sunspecOutback } from "./outback.ts";
import { paceBms } from "./pace.ts";
import { renogyRover } from "./renogy.ts";
import { renogyBattery, renogyBatteryPro } from "./renogy_battery.ts";
import { srneHybrid } from "./srne.ts";
import { tristarMppt, tristarMppt600v } from "./tristar.ts";
import * as victron from "./victron.ts";

export const PROFILES = {
  "tristar-mppt-600v": tristarMppt600v,
  "tristar-mppt": tristarMppt,
  "victron-system": victron.victronSystem,
  "victron-battery": victron.victronBattery,
  "victron-dcsource": victron.victronDcSource,
  "victron-solarcharger": victron.victronSolarCharger,
  "victron-vebus": victron.victronVeBus,
  "victron-tank": victron.victronTank,
  "victron-temperature": victron.victronTemperature,
  "epever-tracer": epeverTracer,
  "renogy-rover": renogyRover,
  "pace-bms": paceBms,
  "eg4-ll": eg4Ll,
  "renogy-battery": renogyBattery,
  "renogy-battery-pro": renogyBatteryPro,
  "deye-hybrid": deyeHybrid,
  "deye-hybrid-3p": deyeHybrid3p,
  "luxpower": luxpower,
  "growatt-spf": growattSpf,
  "srne-hybrid": srneHybrid,
  "midnite-classic": midniteClassic,
  "midnite-whizbang": midniteWhizbang,
  "eastron-sdm120": eastronSdm120,
  "eastron-sdm630": eastronSdm630,
  "peacefair-pzem-017": peacefairPzem017,
  "sunspec-outback": sunspecOutback,
} satisfies Record<string, ModbusProfile>;

export type ProfileName = keyof typeof PROFILES;

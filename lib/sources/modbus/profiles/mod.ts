import type { ModbusProfile } from "../profile.ts";
import { eg4Ll } from "./eg4.ts";
import { epeverTracer } from "./epever.ts";
import { paceBms } from "./pace.ts";
import { renogyRover } from "./renogy.ts";
import { renogyBattery, renogyBatteryPro } from "./renogy_battery.ts";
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
} satisfies Record<string, ModbusProfile>;

export type ProfileName = keyof typeof PROFILES;

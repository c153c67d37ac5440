import type { ModbusProfile } from "../profile.ts";
import { epeverTracer } from "./epever.ts";
import { renogyRover } from "./renogy.ts";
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
} satisfies Record<string, ModbusProfile>;

export type ProfileName = keyof typeof PROFILES;

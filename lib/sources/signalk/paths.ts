// Signal K's paths and SI units for Skerry's quantities. Read from a server, and served to clients.
import type { DeviceKind } from "../../model/device.ts";
import { asBearing, asRelative, RADIAN } from "../../util/geo.ts";

/** `signalK = ours * factor + offset`. `decimals` is the most that ours is given. */
export interface Scale {
  units: string;
  factor: number;
  offset?: number;
  decimals: number;
  /** Brings a value that is read into our range, where senders disagree on its sign. */
  fold?(value: number): number | null;
}

export type Leaves = Record<string, [path: string, Scale?]>;

const same = (units: string, decimals = 3): Scale => ({ units, factor: 1, decimals });
const [V, A, W, HZ, M, S] = ["V", "A", "W", "Hz", "m", "s"].map((units) => same(units));
const SPEED = same("m/s", 4);
/** Senders count from −π to π, or from 0 to 2π. More than a turn is no angle in radians. */
const angle = (fold: (degrees: number) => number): Scale => ({
  units: "rad",
  factor: 1 / RADIAN,
  decimals: 2,
  fold: (degrees) => Math.abs(degrees) > 361 ? null : fold(degrees),
});
const [BEARING, RELATIVE] = [angle(asBearing), angle(asRelative)];
const KELVIN = { units: "K", factor: 1, offset: 273.15, decimals: 2 };
const RATIO = { units: "ratio", factor: 0.01, decimals: 3 };
const LITRES = { units: "m3", factor: 0.001, decimals: 1 };
const PASCAL = { units: "Pa", factor: 100, decimals: 1 };
const MILES = { units: "m", factor: 1852, decimals: 2 };

export const POSITION = "navigation.position";
export const FIX_QUALITY = "navigation.gnss.methodQuality";

/** `heading` and `course_over_ground` are the true ones here. */
export const VESSEL: Leaves = {
  speed_over_ground: ["navigation.speedOverGround", SPEED],
  speed_through_water: ["navigation.speedThroughWater", SPEED],
  course_over_ground: ["navigation.courseOverGroundTrue", BEARING],
  course_magnetic: ["navigation.courseOverGroundMagnetic", BEARING],
  heading: ["navigation.headingTrue", BEARING],
  heading_magnetic: ["navigation.headingMagnetic", BEARING],
  variation: ["navigation.magneticVariation", RELATIVE],
  log: ["navigation.log", MILES],
  trip: ["navigation.trip.log", MILES],
  satellites: ["navigation.gnss.satellites", same("")],
  depth: ["environment.depth.belowTransducer", M],
  depth_below_keel: ["environment.depth.belowKeel", M],
  depth_below_surface: ["environment.depth.belowSurface", M],
  wind_speed_apparent: ["environment.wind.speedApparent", SPEED],
  wind_angle_apparent: ["environment.wind.angleApparent", RELATIVE],
  wind_speed_true: ["environment.wind.speedTrue", SPEED],
  wind_angle_true: ["environment.wind.angleTrueWater", RELATIVE],
  wind_direction_true: ["environment.wind.directionTrue", BEARING],
  wind_speed_ground: ["environment.wind.speedOverGround", SPEED],
  water_temperature: ["environment.water.temperature", KELVIN],
  air_temperature: ["environment.outside.temperature", KELVIN],
  pressure: ["environment.outside.pressure", PASCAL],
  humidity: ["environment.outside.relativeHumidity", RATIO],
  rudder: ["steering.rudderAngle", RELATIVE],
  pilot_heading: ["steering.autopilot.target.headingMagnetic", BEARING],
  pilot_state: ["steering.autopilot.state"],
};

const DC: Leaves = { voltage: ["voltage", V], current: ["current", A], temperature: ["temperature", KELVIN] };
// The schema has no `power`, but Victron's plug-in sends one and displays look for it.
const SOURCE: Leaves = { ...DC, power: ["power", W], state: ["chargingMode"] };

/** Each has an id of its own between its `under` and its leaves. A tank has its fluid before that. */
export const GROUPS = {
  battery: {
    under: "electrical.batteries",
    kind: "battery",
    leaves: {
      ...DC,
      power: ["power", W],
      soc: ["capacity.stateOfCharge", RATIO],
      soh: ["capacity.stateOfHealth", RATIO],
      time_to_go: ["capacity.timeRemaining", S],
      // Plug-ins for Victron's monitors pass on their minus sign.
      consumed: ["capacity.dischargeSinceFull", { units: "C", factor: 3600, decimals: 3, fold: Math.abs }],
    },
  },
  solar: {
    under: "electrical.solar",
    kind: "charger",
    leaves: {
      ...SOURCE,
      array_voltage: ["panelVoltage", V],
      array_current: ["panelCurrent", A],
      array_power: ["panelPower", W],
      load_current: ["loadCurrent", A],
      energy_today: ["yieldToday", { units: "J", factor: 3.6e6, decimals: 4 }],
    },
  },
  charger: { under: "electrical.chargers", kind: "charger", leaves: SOURCE },
  alternator: { under: "electrical.alternators", kind: "dc_source", leaves: SOURCE },
  inverter: {
    under: "electrical.inverters",
    kind: "inverter",
    leaves: {
      voltage: ["dc.voltage", V],
      // Signal K counts what flows into the inverter.
      current: ["dc.current", { ...A, factor: -1 }],
      ac_out_voltage: ["ac.lineNeutralVoltage", V],
      ac_out_current: ["ac.current", A],
      ac_out_frequency: ["ac.frequency", HZ],
      ac_out_power: ["ac.realPower", W],
    },
  },
  tank: {
    under: "tanks",
    kind: "tank",
    leaves: { level: ["currentLevel", RATIO], capacity: ["capacity", LITRES], volume: ["currentVolume", LITRES] },
  },
  engine: {
    under: "propulsion",
    kind: "other",
    leaves: {
      engine_speed: ["revolutions", { units: "Hz", factor: 1 / 60, decimals: 1 }],
      coolant_temperature: ["temperature", KELVIN],
      oil_temperature: ["oilTemperature", KELVIN],
      oil_pressure: ["oilPressure", PASCAL],
      alternator_voltage: ["alternatorVoltage", V],
      engine_load: ["engineLoad", RATIO],
      run_time: ["runTime", S],
      fuel_rate: ["fuel.rate", { units: "m3/s", factor: 1 / 3.6e6, decimals: 2 }],
    },
  },
  temperature: {
    under: "environment.inside",
    kind: "sensor",
    leaves: { temperature: ["temperature", KELVIN], humidity: ["relativeHumidity", RATIO] },
  },
} satisfies Record<string, { under: string; kind: DeviceKind; leaves: Leaves }>;

/** Signal K's word for each of ours. Where several share one, the first is read back. */
export const TANK_TYPES: Record<string, string> = {
  fuel: "fuel",
  fresh_water: "freshWater",
  waste_water: "wasteWater",
  black_water: "blackWater",
  oil: "lubrication",
  live_well: "liveWell",
  lpg: "gas",
  raw_water: "ballast",
  diesel: "fuel",
  petrol: "fuel",
  lng: "gas",
  hydraulic_oil: "lubrication",
};

export const CHARGING_MODES: Record<string, string> = {
  bulk: "bulk",
  absorption: "acceptance",
  overcharge: "overcharge",
  float: "float",
  equalize: "equalize",
  mppt: "bulk",
  storage: "float",
  repeated_absorption: "acceptance",
  auto_equalize: "equalize",
};

// What each kind of service on a GX offers, as a table from quantity to path. Paths that a device lacks are left out.
import type { DeviceKind } from "../../model/device.ts";
import type { Words } from "../codes.ts";
import * as words from "../victron/words.ts";

export interface Path {
  /** The first of these that the service has. `Ln` in one stands for the sum over the phases. */
  paths: string[];
  times?: number;
  /** Makes it positive. A GX gives consumed charge as negative, and some other makers' drivers do not. */
  absolute?: boolean;
  words?: Words;
  unit?: string;
}

export interface Service {
  kind: DeviceKind;
  label: string;
  quantities: Record<string, Path>;
}

const at = (...paths: string[]): Path => ({ paths });
const coded = (path: string, words: Words): Path => ({ paths: [path], words });
const measured = (path: string, unit: string): Path => ({ paths: [path], unit });
const litres = (path: string): Path => ({ paths: [path], times: 1000 });
const relay = (path: string) => coded(path, ["open", "closed"]);
const alarm = (name: string) => coded(`Alarms/${name}`, words.ALARM_LEVELS);

const DC = { voltage: at("Dc/0/Voltage"), current: at("Dc/0/Current"), power: at("Dc/0/Power") };
const TEMPERATURE = { temperature: at("Dc/0/Temperature") };
const STATE = { state: coded("State", words.STATES) };
const CHARGER = { ...DC, ...STATE, mode: coded("Mode", words.CHARGER_MODES), error_code: at("ErrorCode") };
const DC_INPUT = { input_voltage: at("Dc/In/V"), input_current: at("Dc/In/I"), input_power: at("Dc/In/P") };
const ARRAY = { array_voltage: at("Pv/V"), array_current: at("Pv/I"), array_power: at("Yield/Power") };
const SENSOR_STATUS = { status: coded("Status", words.SENSOR_STATUSES) };
const METER_TYPE = { meter_type: coded("Settings/MonitorMode", words.METER_TYPES) };

/** One side of an inverter: volts, amps and hertz of the first phase, and the watts of all. */
function acSide(name: string, folder: string): Record<string, Path> {
  return {
    [`${name}_voltage`]: at(`${folder}/L1/V`),
    [`${name}_current`]: at(`${folder}/L1/I`),
    [`${name}_power`]: at(`${folder}/Ln/P`),
    [`${name}_frequency`]: at(`${folder}/L1/F`),
  };
}

const AC_METER = {
  power: at("Ac/Power", "Ac/Ln/Power"),
  ac_voltage: at("Ac/L1/Voltage"),
  ac_current: at("Ac/L1/Current"),
  frequency: at("Ac/Frequency", "Ac/L1/Frequency"),
  energy: at("Ac/Energy/Forward"),
};
const ENGINE = {
  state: coded("StatusCode", ["standby", ...Array(7).fill("starting"), "running", "stopping", "error"]),
  engine_speed: measured("Engine/Speed", "rpm"),
  engine_load: measured("Engine/Load", "%"),
  run_time: measured("Engine/OperatingHours", "s"),
  coolant_temperature: at("Engine/CoolantTemperature"),
  starter_voltage: at("StarterVoltage"),
};
const DC_LOAD = { ...DC, ...TEMPERATURE, energy: at("History/EnergyIn"), ...METER_TYPE };

export const SERVICES = {
  system: {
    kind: "system",
    label: "System",
    quantities: {
      voltage: at("Dc/Battery/Voltage"),
      current: at("Dc/Battery/Current"),
      power: at("Dc/Battery/Power"),
      soc: at("Dc/Battery/Soc"),
      state: coded("Dc/Battery/State", ["idle", "charging", "discharging"]),
      consumed: { ...at("Dc/Battery/ConsumedAmphours"), absolute: true },
      time_to_go: at("Dc/Battery/TimeToGo"),
      temperature: at("Dc/Battery/Temperature"),
      pv_power: at("Dc/Pv/Power"),
      pv_current: at("Dc/Pv/Current"),
      charger_power: at("Dc/Charger/Power"),
      alternator_power: at("Dc/Alternator/Power"),
      dc_load_power: at("Dc/System/Power"),
      inverter_power: at("Dc/Vebus/Power"),
      ac_load_power: at("Ac/Consumption/Ln/Power"),
      grid_power: at("Ac/Grid/Ln/Power"),
      generator_power: at("Ac/Genset/Ln/Power"),
      pv_on_output_power: at("Ac/PvOnOutput/Ln/Power"),
      pv_on_grid_power: at("Ac/PvOnGrid/Ln/Power"),
      pv_on_genset_power: at("Ac/PvOnGenset/Ln/Power"),
      ac_source: coded("Ac/ActiveIn/Source", { 0: "unknown", 1: "grid", 2: "generator", 3: "shore", 240: "none" }),
      system_state: coded("SystemState/State", {
        ...words.STATES,
        256: "discharging",
        257: "sustain",
        258: "recharging",
        259: "scheduled_charging",
      }),
      relay_1: relay("Relay/0/State"),
      relay_2: relay("Relay/1/State"),
    },
  },
  battery: {
    kind: "battery",
    label: "Battery",
    quantities: {
      ...DC,
      soc: at("Soc"),
      consumed: { ...at("ConsumedAmphours"), absolute: true },
      time_to_go: at("TimeToGo"),
      ...TEMPERATURE,
      starter_voltage: at("Dc/1/Voltage"),
      midpoint_voltage: at("Dc/0/MidVoltage"),
      charged_energy: at("History/ChargedEnergy"),
      discharged_energy: at("History/DischargedEnergy"),
      health: measured("Soh", "%"),
      cycles: at("History/ChargeCycles"),
      since_full: measured("History/TimeSinceLastFullCharge", "s"),
      max_charge_voltage: at("Info/MaxChargeVoltage"),
      max_charge_current: at("Info/MaxChargeCurrent"),
      max_discharge_current: at("Info/MaxDischargeCurrent"),
      min_cell_voltage: at("System/MinCellVoltage"),
      max_cell_voltage: at("System/MaxCellVoltage"),
      may_charge: coded("Io/AllowToCharge", ["no", "yes"]),
      may_discharge: coded("Io/AllowToDischarge", ["no", "yes"]),
      relay: relay("Relay/0/State"),
    },
  },
  solarcharger: {
    kind: "charger",
    label: "Solar charger",
    quantities: {
      ...CHARGER,
      ...ARRAY,
      tracker: coded("MppOperationMode", { ...words.TRACKER_MODES, 255: "not_available" }),
      energy: at("Yield/System", "Yield/User"),
      energy_today: at("History/Daily/0/Yield"),
      max_power_today: measured("History/Daily/0/MaxPower", "W"),
      load_current: at("Load/I"),
      battery_temperature: at("Dc/0/Temperature"),
    },
  },
  vebus: {
    kind: "inverter",
    label: "MultiPlus or Quattro",
    quantities: {
      ...DC,
      ...STATE,
      mode: coded("Mode", words.MULTI_MODES),
      ...acSide("ac_in", "Ac/ActiveIn"),
      ...acSide("ac_out", "Ac/Out"),
      active_input: coded("Ac/ActiveIn/ActiveInput", { 0: "ac_1", 1: "ac_2", 240: "none" }),
      current_limit: at("Ac/ActiveIn/CurrentLimit"),
      ...TEMPERATURE,
      error_code: at("VebusError"),
      temperature_alarm: alarm("HighTemperature"),
      low_battery_alarm: alarm("LowBattery"),
      overload_alarm: alarm("Overload"),
    },
  },
  multi: {
    kind: "inverter",
    label: "Multi RS",
    quantities: {
      ...CHARGER,
      mode: coded("Mode", words.MULTI_MODES),
      ...acSide("ac_in", "Ac/In/1"),
      ...acSide("ac_out", "Ac/Out"),
      current_limit: at("Ac/In/1/CurrentLimit"),
      ...ARRAY,
    },
  },
  inverter: {
    kind: "inverter",
    label: "Inverter",
    quantities: {
      ...CHARGER,
      mode: coded("Mode", words.INVERTER_MODES),
      ...acSide("ac_out", "Ac/Out"),
      ac_out_va: measured("Ac/Out/L1/S", "VA"),
      ...ARRAY,
    },
  },
  charger: {
    kind: "charger",
    label: "Mains charger",
    quantities: {
      ...CHARGER,
      ...TEMPERATURE,
      ac_in_current: at("Ac/In/L1/I"),
      current_limit: at("Ac/In/CurrentLimit"),
    },
  },
  dcdc: { kind: "charger", label: "DC-DC charger", quantities: { ...CHARGER, ...DC_INPUT, ...TEMPERATURE } },
  alternator: {
    kind: "dc_source",
    label: "Alternator",
    quantities: {
      ...DC,
      ...STATE,
      ...TEMPERATURE,
      ...DC_INPUT,
      energy: at("History/EnergyOut"),
      speed: measured("Speed", "rpm"),
      field_drive: measured("FieldDrive", "%"),
    },
  },
  dcsource: {
    kind: "dc_source",
    label: "DC source",
    quantities: { ...DC, ...TEMPERATURE, energy: at("History/EnergyOut"), ...METER_TYPE },
  },
  fuelcell: { kind: "dc_source", label: "Fuel cell", quantities: { ...DC, energy: at("History/EnergyOut") } },
  dcgenset: { kind: "dc_source", label: "DC generator", quantities: { ...DC, ...ENGINE } },
  dcload: { kind: "meter", label: "DC load", quantities: DC_LOAD },
  dcsystem: { kind: "meter", label: "DC system", quantities: DC_LOAD },
  grid: { kind: "meter", label: "Grid", quantities: { ...AC_METER, exported_energy: at("Ac/Energy/Reverse") } },
  acload: { kind: "meter", label: "AC load", quantities: AC_METER },
  pvinverter: { kind: "meter", label: "PV inverter", quantities: AC_METER },
  genset: { kind: "meter", label: "Generator", quantities: { ...AC_METER, ...ENGINE } },
  generator: {
    kind: "other",
    label: "Generator control",
    quantities: {
      state: coded("State", {
        0: "stopped",
        1: "running",
        2: "warming_up",
        3: "cooling_down",
        4: "stopping",
        10: "error",
      }),
      reason: coded("RunningByConditionCode", [
        "none",
        "manual",
        "test_run",
        "loss_of_communication",
        "soc",
        "ac_load",
        "battery_current",
        "battery_voltage",
        "inverter_temperature",
        "inverter_overload",
        "stop_on_ac_1",
      ]),
      run_time: measured("Runtime", "s"),
      auto_start: coded("AutoStartEnabled", ["off", "on"]),
      error: coded("Error", ["none", "remote_disabled", "remote_fault"]),
    },
  },
  evcharger: {
    kind: "meter",
    label: "EV charger",
    quantities: {
      power: AC_METER.power,
      ac_current: at("Current"),
      energy: AC_METER.energy,
      state: coded("Status", {
        ...[
          "disconnected",
          "connected",
          "charging",
          "charged",
          "waiting_for_sun",
          "waiting_for_rfid",
          "waiting_for_start",
          "low_soc",
          "ground_fault",
          "welded_contacts",
          "cp_input_shorted",
          "residual_current",
          "low_voltage",
          "high_voltage",
          "too_hot",
        ],
        20: "charging_limit",
        21: "starting",
        22: "switching_phases",
        23: "switching_phases",
        24: "stopping",
      }),
      mode: coded("Mode", ["manual", "auto", "scheduled"]),
      current_limit: at("SetCurrent"),
    },
  },
  tank: {
    kind: "tank",
    label: "Tank",
    quantities: {
      level: at("Level"),
      volume: litres("Remaining"),
      capacity: litres("Capacity"),
      fluid: coded("FluidType", words.FLUIDS),
      ...SENSOR_STATUS,
    },
  },
  temperature: {
    kind: "sensor",
    label: "Temperature",
    quantities: {
      temperature: at("Temperature"),
      humidity: at("Humidity"),
      pressure: measured("Pressure", "hPa"),
      sensor_voltage: at("BatteryVoltage"),
      ...SENSOR_STATUS,
    },
  },
  meteo: {
    kind: "sensor",
    label: "Weather",
    quantities: {
      irradiance: measured("Irradiance", "W/m²"),
      wind_speed: measured("WindSpeed", "m/s"),
      temperature: at("ExternalTemperature"),
      cell_temperature: at("CellTemperature"),
    },
  },
  gps: {
    kind: "vessel",
    label: "GPS",
    quantities: {
      speed_over_ground: at("Speed"),
      course_over_ground: at("Course"),
      latitude: at("Position/Latitude"),
      longitude: at("Position/Longitude"),
      fix: coded("Fix", ["no", "yes"]),
      satellites: at("NrOfSatellites"),
    },
  },
  digitalinput: {
    kind: "sensor",
    label: "Digital input",
    quantities: {
      state: coded("State", [
        "low",
        "high",
        "off",
        "on",
        "no",
        "yes",
        "open",
        "closed",
        "ok",
        "alarm",
        "running",
        "stopped",
      ]),
      alarm: coded("Alarm", words.ALARM_LEVELS),
      count: at("Count"),
    },
  },
  // Its outputs are found by their paths, on whichever service has some.
  switch: { kind: "other", label: "Switch", quantities: {} },
} satisfies Record<string, Service>;

export type ServiceName = keyof typeof SERVICES;
export const SERVICE_NAMES = Object.keys(SERVICES) as ServiceName[];

/** The quantities that can be written. The rest are measurements. */
export const SETTINGS = /^(mode|current_limit|relay(_\d)?|auto_start|output_(?!.*_current$)\w+)$/;

import { ERRORS, MULTI_MODES, OFF_REASONS, STATES } from "../victron/words.ts";
import type { HexRegister } from "./hex.ts";

const signed = "signed";

/** The HEX registers that config can ask for by name. */
export const KNOWN_REGISTERS: Record<string, HexRegister> = {
  voltage: { address: 0xed8d, type: signed, divisor: 100 },
  current: { address: 0xed8c, type: signed, divisor: 1000 },
  power: { address: 0xed8e, type: signed },
  soc: { address: 0x0fff, divisor: 100 },
  consumed: { address: 0xeeff, type: signed, divisor: -10 },
  time_to_go: { address: 0x0ffe, divisor: 1 / 60 },
  starter_voltage: { address: 0xed7d, type: signed, divisor: 100 },
  midpoint_voltage: { address: 0x0382, divisor: 100 },
  midpoint_deviation: { address: 0x0383, type: signed, divisor: 10, unit: "%" },
  discharged_energy: { address: 0x0310, divisor: 100 },
  charged_energy: { address: 0x0311, divisor: 100 },
  battery_temperature: { address: 0xedec, divisor: 100, offset: -273.15 },
  temperature: { address: 0xeddb, type: signed, divisor: 100 },
  charger_voltage: { address: 0xedd5, divisor: 100 },
  charger_current: { address: 0xedd7, divisor: 10 },
  array_voltage: { address: 0xedbb, divisor: 100 },
  array_power: { address: 0xedbc, divisor: 100 },
  load_current: { address: 0xedad, divisor: 10 },
  energy: { address: 0xeddc, divisor: 100 },
  energy_today: { address: 0xedd3, divisor: 100 },
  lifetime_energy: { address: 0xeddd, divisor: 100 },
  absorption_voltage: { address: 0xedf7, divisor: 100 },
  float_voltage: { address: 0xedf6, divisor: 100 },
  max_charge_current: { address: 0xedf0, divisor: 10 },
  mode: { address: 0x0200, enum: { 0: "off", 1: "on", 2: "on", 3: "on", 4: "off", 5: "eco", 253: "hibernate" } },
  state: { address: 0x0201, enum: STATES },
  off_reason: { address: 0x0207, bits: OFF_REASONS },
  error: { address: 0xedda, enum: ERRORS },
  model: { address: 0x010b, type: "text" },
};

/** A register as an inverter that also charges means it: its mode 2 stops the charging, and 1 the inverting. */
export function ofInverterCharger(register: HexRegister): HexRegister {
  const isMode = register.enum && register.address === KNOWN_REGISTERS.mode.address;
  return isMode ? { ...register, enum: { ...register.enum, ...MULTI_MODES } } : register;
}

const SETTINGS = ["absorption_voltage", "float_voltage", "max_charge_current", "mode"];

/** One that Skerry does not know is taken at the config's word. */
export function isSettable({ address, type, bits }: HexRegister): boolean {
  const known = Object.keys(KNOWN_REGISTERS).find((name) => KNOWN_REGISTERS[name].address === address);
  return type !== "text" && !bits && (!known || SETTINGS.includes(known));
}

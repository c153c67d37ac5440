import * as field from "../../fields/fields.ts";
import type { DeviceKind } from "../../model/device.ts";
import {
  type Endpoint,
  formatEndpoint,
  parseBusEndpoint,
  parseEndpoint,
  type SerialSettings,
} from "../../transport/endpoint.ts";
import { HOUR, MINUTE, SECOND } from "../../util/duration.ts";
import { suggest } from "../../util/suggest.ts";
import { bankField } from "../bank_field.ts";
import { baudField, kindField, lineKey, sourceFields, visitField } from "../common_fields.ts";
import { BLUETOOTH_INTERVAL, BLUETOOTH_TIMEOUT, LONE_UNIT, RENOGY_GATT } from "./bluetooth.ts";
import type { ModbusProfile, Register } from "./profile.ts";
import { type ProfileName, PROFILES } from "./profiles/mod.ts";
import { checkRegister, registerSchema } from "./register_config.ts";
import { isStick, parseStickEndpoint, STICK_GAP, STICK_INTERVAL, STICK_PORT, STICK_TIMEOUT } from "./solarman.ts";

export interface ModbusConfig {
  id: string;
  type: "modbus";
  name?: string;
  kind?: DeviceKind;
  bank?: string;
  connect: Endpoint;
  unit?: number;
  profile?: ProfileName;
  interval?: number;
  visit?: number;
  timeout?: number;
  max_gap?: number;
  baud?: number;
  parity?: SerialSettings["parity"];
  stop_bits?: number;
  /** Laid over the profile's, key by key. `false` leaves one out. */
  registers?: Record<string, Partial<Register> | false> | null;
}

export const MODBUS_PORTS = { "tcp": 502, "rtu+tcp": 502, "solarman": STICK_PORT };
const MAX_REGISTERS = 500;
const SERIAL_KEYS = [["baud", "baud"], ["parity", "parity"], ["stop_bits", "stopBits"]] as const;

export function parseModbusEndpoint(text: string): Endpoint {
  return parseBusEndpoint(text, { ble: true }) ?? parseStickEndpoint(text) ?? parseEndpoint(text, MODBUS_PORTS);
}

export const serialFields = {
  baud: baudField,
  parity: field.choice("parity", ["none", "even", "odd"] as const),
  stop_bits: field.integer(1, 2),
};

export const modbusSchema: field.Field<ModbusConfig> = field.lazy(() =>
  field.crossChecked(
    field.group({
      ...sourceFields("modbus"),
      kind: kindField,
      bank: bankField,
      connect: field.described(
        field.scalar(
          "an address such as tcp://host:502 or /dev/ttyUSB0",
          parseModbusEndpoint,
          { pattern: /^(\.{0,2}\/|((rtu\+)?tcp|ble|solarman):\/\/)/i },
        ),
        "Connection",
        "tcp://host:port, rtu+tcp://host:port for a transparent serial gateway, solarman://host?serial=N for a Wi-Fi stick, a serial port such as /dev/ttyUSB0, or ble://AA:BB:CC:DD:EE:FF for a Renogy module.",
      ),
      unit: field.optional(
        field.integer(0, 255),
        "Unit id",
        "The device's address on the bus. By default it is the profile's, or 1; on Bluetooth it is 255.",
      ),
      profile: field.optional(
        field.choice("profile", Object.keys(PROFILES) as ProfileName[]),
        "Profile",
        `The model of device, which says what to read. Give this, "registers" or both.`,
      ),
      interval: field.optional(
        field.duration(100, HOUR),
        "Interval",
        "The time between polls; on Bluetooth or a Solarman stick, 5s.",
        "1s",
      ),
      visit: visitField,
      timeout: field.optional(
        field.duration(50, MINUTE),
        "Timeout",
        "How long to wait for one reply; on Bluetooth, 3s; on a Solarman stick, 10s.",
        "1s",
      ),
      max_gap: field.optional(
        field.integer(0, 125),
        "Largest gap",
        "How many unwanted registers a read may span to save a request. By default it is the profile's, or 16.",
      ),
      baud: field.optional(
        serialFields.baud,
        "Baud rate",
        "For a serial port. By default it is the profile's, or 9600.",
      ),
      parity: field.optional(
        serialFields.parity,
        "Parity",
        "For a serial port. By default it is the profile's, or none.",
      ),
      stop_bits: field.optional(
        serialFields.stop_bits,
        "Stop bits",
        "For a serial port. By default it is the profile's, or 1.",
      ),
      registers: field.described(
        field.byName(registerSchema, MAX_REGISTERS),
        "Registers",
        "What to read, by quantity. Beside a profile, it changes or adds registers, and false leaves one out.",
      ).nullish(),
    }),
    checkSource,
  )
);

function checkSource(config: ModbusConfig, complain: field.Complain): void {
  if (config.visit && config.connect && config.connect.kind !== "ble") {
    complain(["visit"], "This is for ble:// only. Remove it.");
  } else if (config.visit && config.interval) {
    complain(["interval"], `With "visit", each visit is one poll. Remove one of the two.`);
  }
  if (config.connect?.kind === "ble") {
    for (const [key] of SERIAL_KEYS) if (config[key]) complain([key], "This is for serial ports only. Remove it.");
  }
  if (config.connect?.kind === "network") {
    for (const [key] of SERIAL_KEYS) {
      if (config[key]) complain([key], "This is for serial ports only. Set it on the gateway, and remove it here.");
    }
  }
  if (isStick(config.connect) && config.connect.serial === undefined) {
    const place = formatEndpoint(config.connect);
    complain(["connect"], `Add the stick's serial number, as in ?serial=2712345678. To find it: skerry scan ${place}`);
  }
  if (config.connect && config.unit === 0 && !formatEndpoint(config.connect).startsWith("tcp:")) {
    complain(["unit"], "On RTU, unit 0 is a broadcast, which no device answers. Use the device's own unit id.");
  }
  // Against a misspelt profile, overrides cannot be judged.
  if (Object.hasOwn(config, "profile") && !config.profile) return;
  if (config.bank && !isPack(config)) {
    complain(["bank"], `This is for a battery's BMS: a profile of one, or your own registers with "kind: battery".`);
  }
  if (typeof (config.registers ?? {}) !== "object" || Array.isArray(config.registers)) return;
  const base: Record<string, Register> = config.profile ? PROFILES[config.profile].registers : {};
  const { profile } = resolveSource(config);
  if (!Object.keys(profile.registers).length) {
    complain([], `This source has nothing to read. Give it a "profile", or list its "registers".`);
  }
  for (const [name, override] of Object.entries(config.registers ?? {})) {
    const isNew = !Object.hasOwn(base, name) &&
      !(override === false && name in (PROFILES[config.profile!]?.computed ?? {}));
    if (typeof override !== "object" && override !== false) continue;
    if (isNew && !(override && Object.hasOwn(override, "address"))) {
      const other = config.profile ? ` To change one of the profile's: ${suggest(name, Object.keys(base))}` : "";
      complain(["registers", name], `This register needs an "address".${other}`);
    } else if (override) {
      checkRegister(profile.registers[name], profile, (key, message) => complain(["registers", name, key], message));
    }
  }
}

/** One's own registers are taken for those of a BMS once they are given a bank. */
export function isPack({ profile, kind, bank }: Pick<ModbusConfig, "profile" | "kind" | "bank">): boolean {
  return profile ? Boolean((PROFILES[profile] as ModbusProfile).pack) : kind === "battery" && Boolean(bank);
}

export interface ResolvedSource {
  profile: ModbusProfile;
  unit: number;
  interval: number;
  timeout: number;
  serial: SerialSettings;
}

/** A source's settings with its profile's and Skerry's defaults filled in. */
export function resolveSource(config: Omit<ModbusConfig, "id" | "type">): ResolvedSource {
  const base: ModbusProfile = config.profile ? PROFILES[config.profile] : { kind: "other", registers: {} };
  const registers = new Map(Object.entries(base.registers));
  const computed = { ...base.computed };
  for (const [name, override] of Object.entries(config.registers ?? {})) {
    if (override === false) {
      registers.delete(name);
      delete computed[name];
    } else registers.set(name, { ...registers.get(name), ...override } as Register);
  }
  const isBluetooth = config.connect?.kind === "ble";
  const onStick = isStick(config.connect);
  return {
    profile: {
      ...base,
      kind: config.kind ?? base.kind,
      max_gap: config.max_gap ?? base.max_gap ?? (onStick && !config.profile ? STICK_GAP : undefined),
      registers: Object.fromEntries(registers),
      computed,
    },
    unit: config.unit ?? (isBluetooth ? LONE_UNIT : base.unit ?? 1),
    interval: config.visit ?? config.interval ?? (isBluetooth ? BLUETOOTH_INTERVAL : onStick ? STICK_INTERVAL : SECOND),
    timeout: config.timeout ?? (isBluetooth ? BLUETOOTH_TIMEOUT : onStick ? STICK_TIMEOUT : SECOND),
    serial: {
      baud: config.baud ?? base.serial?.baud ?? 9600,
      parity: config.parity ?? base.serial?.parity ?? "none",
      stopBits: (config.stop_bits ?? base.serial?.stopBits ?? 1) as 1 | 2,
      ...isBluetooth && { gatt: RENOGY_GATT },
    },
  };
}

/** Units on one cable can only have one speed and parity, and those behind one Bluetooth module one connection. */
export function checkSharedLines(all: { type: string }[], complain: field.Complain): void {
  const firstOnLine = new Map<string, ModbusConfig>();
  (all as ModbusConfig[]).forEach((config, i) => {
    if (config?.type === "modbus" && isStick(config.connect)) {
      const first = firstOnLine.getOrInsert(formatEndpoint({ ...config.connect, serial: undefined }), config);
      if (formatEndpoint(first.connect) !== formatEndpoint(config.connect)) {
        complain([i, "connect"], `"${first.id}" shares this stick, and has another serial number. Set both alike.`);
      }
    }
    if (config?.type !== "modbus" || (config.connect?.kind !== "serial" && config.connect?.kind !== "ble")) return;
    const first = firstOnLine.getOrInsert(lineKey(config.connect), config);
    if (config.connect.kind === "ble") {
      const differs = `"${first.id}" shares this Bluetooth connection, and has another`;
      if (first.visit !== config.visit) complain([i, "visit"], `${differs} "visit". Set both alike.`);
      if (formatEndpoint(first.connect) !== formatEndpoint(config.connect)) {
        complain([i, "connect"], `${differs} adapter. Set both alike.`);
      }
      return;
    }
    const [theirs, ours] = [first, config].map(({ connect, profile, baud, parity, stop_bits }) =>
      resolveSource({ connect, profile, baud, parity, stop_bits }).serial
    );
    for (const [key, setting] of SERIAL_KEYS) {
      if (theirs[setting] === ours[setting]) continue;
      complain(
        [i, key],
        `This is ${ours[setting]}, but "${first.id}" on the same port has ${theirs[setting]}. Set both alike.`,
      );
    }
  });
}

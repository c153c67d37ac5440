import * as field from "../../fields/fields.ts";
import {
  type Endpoint,
  formatEndpoint,
  parseBusEndpoint,
  parseEndpoint,
  type SerialSettings,
} from "../../transport/endpoint.ts";
import { SECOND } from "../../util/duration.ts";
import { quoted } from "../../util/errors.ts";
import { suggest } from "../../util/suggest.ts";
import { bankField } from "../bank_field.ts";
import { lineKey, sourceFields, visitField } from "../common_fields.ts";
import { BLUETOOTH_INTERVAL, BLUETOOTH_TIMEOUT, LONE_UNIT, RENOGY_GATT } from "./bluetooth.ts";
import { checkChanges, soundPart } from "./change_checks.ts";
import { withChanges } from "./changes.ts";
import { lineAndLimitFields, type LineAndLimits, type OwnProfile, ownProfileSchema, toProfile } from "./own_profile.ts";
import type { Changes, ModbusProfile, Variant } from "./profile.ts";
import { type ProfileName, PROFILES } from "./profiles/mod.ts";
import { changesField } from "./register_config.ts";
import { isStick, parseStickEndpoint, STICK_GAP, STICK_INTERVAL, STICK_PORT, STICK_TIMEOUT } from "./solarman.ts";

/** @deprecated Import it from own_profile.ts. */
export { serialFields } from "./own_profile.ts";

export interface ModbusConfig extends LineAndLimits {
  id: string;
  type: "modbus";
  name?: string;
  bank?: string;
  connect: Endpoint;
  profile?: ProfileName | OwnProfile;
  variant?: string;
  visit?: number;
  /** Laid over the profile's, key by key. `false` leaves one out. */
  registers?: Changes | null;
}

export const MODBUS_PORTS = { "tcp": 502, "rtu+tcp": 502, "solarman": STICK_PORT };
const SERIAL_KEYS = [["baud", "baud"], ["parity", "parity"], ["stop_bits", "stopBits"]] as const;

export function parseModbusEndpoint(text: string): Endpoint {
  return parseBusEndpoint(text, { ble: true }) ?? parseStickEndpoint(text) ?? parseEndpoint(text, MODBUS_PORTS);
}

const PROFILE_NAMES = Object.keys(PROFILES) as ProfileName[];

export const modbusSchema: field.Field<ModbusConfig> = field.lazy(() =>
  field.crossChecked(
    field.group({
      ...sourceFields("modbus"),
      connect: field.described(
        field.scalar(
          "an address such as tcp://host:502 or /dev/ttyUSB0",
          parseModbusEndpoint,
          { pattern: /^(\.{0,2}\/|((rtu\+)?tcp|ble|solarman):\/\/)/i },
        ),
        "Connection",
        "tcp://host:port, rtu+tcp://host:port for a transparent serial gateway, solarman://host?serial=N for a Wi-Fi stick, a serial port such as /dev/ttyUSB0, or ble://AA:BB:CC:DD:EE:FF for a Renogy module.",
      ),
      profile: field.optional(
        field.orIncluded("profile", PROFILE_NAMES, ownProfileSchema),
        "Profile",
        `The model of device, which says what to read. For any other, give "registers", or a .yaml file of your own here.`,
      ),
      ...lineAndLimitFields(),
      bank: bankField,
      visit: visitField,
      variant: field.optional(
        field.text(40),
        "Variant",
        "Which of the profile's models it is. By default the device is asked for its type code.",
      ),
      registers: field.described(
        changesField,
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
  const base = profileOf(config);
  const named = base.variants?.flatMap(({ name }) => name ?? []) ?? [];
  if (config.variant && !field.findChoice(config.variant, named)) {
    const advice = named.length ? suggest(config.variant, named) : "The profile has none. Remove it.";
    complain(["variant"], `No variant is called ${quoted(config.variant)}. ${advice}`);
  }
  const { profile } = resolveSource(config);
  const isOwnEmpty = typeof config.profile === "object" && !config.profile.registers;
  if (!Object.keys(profile.registers).length && !isOwnEmpty) {
    complain([], `This source has nothing to read. Give it a "profile", or list its "registers".`);
  }
  const changes = soundPart(config.registers);
  const bases = profilesOf(resolveSource({ ...config, registers: {} }));
  checkChanges(changes, bases, (path, message) => complain(["registers", ...path], message));
  const blocks = Object.values(base.sunspec ?? {}).flatMap((block) =>
    typeof block === "string" ? [] : `${block.name}_`
  );
  for (const name of blocks.length ? Object.keys(changes) : []) {
    if (blocks.some((start) => name.startsWith(start))) continue;
    complain(["registers", name], `With this profile, a name begins with its device: ${blocks.join(", ")}.`);
  }
}

export function profileOf({ profile }: Pick<ModbusConfig, "profile">): ModbusProfile {
  if (!profile) return { kind: "other", registers: {} };
  return typeof profile === "string" ? PROFILES[profile] : toProfile(profile);
}

/** One's own registers are taken for those of a BMS once they are given a bank. */
export function isPack({ profile, kind, bank }: Pick<ModbusConfig, "profile" | "kind" | "bank">): boolean {
  const own = profileOf({ profile });
  return typeof profile === "string" ? Boolean(own.pack) : (kind ?? own.kind) === "battery" && Boolean(bank);
}

export interface ResolvedSource {
  /** As it is for a device whose model is not known. */
  profile: ModbusProfile;
  /** Its variants, each with the profile that it makes. */
  models: (Variant & { profile: ModbusProfile })[];
  unit: number;
  interval: number;
  timeout: number;
  serial: SerialSettings;
}

/** A source's settings with its profile's and Skerry's defaults filled in. */
export function resolveSource(config: Omit<ModbusConfig, "id" | "type">): ResolvedSource {
  const base = profileOf(config);
  const isBluetooth = config.connect?.kind === "ble";
  const onStick = isStick(config.connect);
  const chosen = base.variants?.find(({ name }) => name && field.findChoice(config.variant ?? "", [name]));
  const limited: ModbusProfile = {
    ...base,
    kind: config.kind ?? base.kind,
    max_gap: config.max_gap ?? base.max_gap ?? (onStick && typeof config.profile !== "string" ? STICK_GAP : undefined),
    max_read: config.max_read ?? base.max_read,
    block_size: config.block_size ?? base.block_size,
    pause: config.pause ?? base.pause,
    ...chosen && { type_code: undefined },
  };
  const as = (variant?: Variant) => withChanges(withChanges(limited, variant?.registers), soundPart(config.registers));
  const profile = as(chosen);
  const slowest = (usual: number, ...others: (number | false | undefined)[]) =>
    Math.max(...[usual, ...others].map((time) => time || 0));
  return {
    profile,
    models: chosen
      ? []
      : (base.variants ?? []).map((model) => ({ ...model, profile: model.registers ? as(model) : profile })),
    unit: config.unit ?? (isBluetooth ? LONE_UNIT : base.unit ?? 1),
    interval: config.visit ?? config.interval ??
      slowest(base.interval ?? SECOND, isBluetooth && BLUETOOTH_INTERVAL, onStick && STICK_INTERVAL),
    timeout: config.timeout ??
      slowest(base.timeout ?? SECOND, isBluetooth && BLUETOOTH_TIMEOUT, onStick && STICK_TIMEOUT),
    serial: {
      baud: config.baud ?? base.serial?.baud ?? 9600,
      parity: config.parity ?? base.serial?.parity ?? "none",
      stopBits: (config.stop_bits ?? base.serial?.stopBits ?? 1) as 1 | 2,
      ...isBluetooth && { gatt: RENOGY_GATT },
    },
  };
}

/** Each profile that the source may turn out to read its device by. */
export function profilesOf({ profile, models }: ResolvedSource): ModbusProfile[] {
  return [...new Set([profile, ...models.map((model) => model.profile)])];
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

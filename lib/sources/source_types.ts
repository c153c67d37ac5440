import type { Complain, Field } from "../fields/fields.ts";
import { type ChiaConfig, chiaSchema } from "./chia/config.ts";
import { type Ds18b20Config, ds18b20Schema } from "./ds18b20/config.ts";
import { checkLines, type GpioConfig, gpioSchema } from "./gpio/config.ts";
import { type MarineConfig, nmea0183Schema, nmea2000Schema, seaTalkSchema, signalKSchema } from "./marine/config.ts";
import { type Mk2Config, mk2Schema } from "./mk2/config.ts";
import { checkSharedLines, type ModbusConfig, modbusSchema } from "./modbus/config.ts";
import { type MqttConfig, mqttSchema } from "./mqtt/config.ts";
import type { RunSources } from "./source.ts";
import { checkSerials, type VeDirectConfig, veDirectSchema } from "./vedirect/config.ts";
import { type VenusConfig, venusSchema } from "./venus_mqtt/config.ts";
import { type BleConfig, bleSchema } from "./victron_ble/config.ts";

export type SourceConfig =
  | ModbusConfig
  | VenusConfig
  | MqttConfig
  | VeDirectConfig
  | BleConfig
  | Mk2Config
  | Ds18b20Config
  | ChiaConfig
  | GpioConfig
  | MarineConfig;

interface SourceType<Config> {
  schema: Field<Config>;
  /** Checks this type's sources against each other. It gets the whole list, wrong entries too. */
  checkTogether?(all: SourceConfig[], complain: Complain): void;
  /** The ending of the files that its raw input is recorded in. */
  recordsAs?: string;
  /** Imports the protocol's code, which costs memory, only for a site that uses it. */
  load(): Promise<RunSources<Config>>;
}

const marine = { recordsAs: "log", load: async () => (await import("./marine/source.ts")).runMarine };

export const SOURCE_TYPES: { [Type in SourceConfig["type"]]: SourceType<Extract<SourceConfig, { type: Type }>> } = {
  "modbus": {
    schema: modbusSchema,
    checkTogether: checkSharedLines,
    load: async () => (await import("./modbus/source.ts")).runModbus,
  },
  "venus-mqtt": {
    schema: venusSchema,
    recordsAs: "jsonl",
    load: async () => (await import("./venus_mqtt/source.ts")).runVenusMqtt,
  },
  "mqtt": { schema: mqttSchema, recordsAs: "jsonl", load: async () => (await import("./mqtt/source.ts")).runMqtt },
  "vedirect": {
    schema: veDirectSchema,
    checkTogether: checkSerials,
    recordsAs: "bin",
    load: async () => (await import("./vedirect/source.ts")).runVeDirect,
  },
  "victron-ble": {
    schema: bleSchema,
    recordsAs: "txt",
    load: async () => (await import("./victron_ble/source.ts")).runVictronBle,
  },
  "mk2": { schema: mk2Schema, recordsAs: "bin", load: async () => (await import("./mk2/source.ts")).runMk2 },
  "ds18b20": { schema: ds18b20Schema, load: async () => (await import("./ds18b20/source.ts")).runDs18b20 },
  "chia": { schema: chiaSchema, load: async () => (await import("./chia/source.ts")).runChia },
  "gpio": {
    schema: gpioSchema,
    checkTogether: checkLines,
    load: async () => (await import("./gpio/source.ts")).runGpio,
  },
  "nmea0183": { schema: nmea0183Schema, ...marine },
  "nmea2000": { schema: nmea2000Schema, ...marine },
  "seatalk": { schema: seaTalkSchema, ...marine },
  "signalk": { schema: signalKSchema, load: async () => (await import("./signalk/source.ts")).runSignalK },
};

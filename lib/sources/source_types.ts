import type { Complain, Field } from "../config/fields.ts";
import { checkSharedLines, type ModbusConfig, modbusSchema } from "./modbus/config.ts";
import type { RunSources } from "./source.ts";

export type SourceConfig = ModbusConfig;

interface SourceType<Config> {
  schema: Field<Config>;
  /** Checks this type's sources against each other. It gets the whole list, wrong entries too. */
  checkTogether(all: SourceConfig[], complain: Complain): void;
  /** Imports the protocol's code, which costs memory, only for a site that uses it. */
  load(): Promise<RunSources<Config>>;
}

export const SOURCE_TYPES: { [Type in SourceConfig["type"]]: SourceType<Extract<SourceConfig, { type: Type }>> } = {
  modbus: {
    schema: modbusSchema,
    checkTogether: checkSharedLines,
    load: async () => (await import("./modbus/source.ts")).runModbus,
  },
};

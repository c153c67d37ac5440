import * as field from "../../fields/fields.ts";
import { MINUTE, SECOND } from "../../util/duration.ts";
import { type BankConfig, bankField } from "../bank_field.ts";
import {
  baudField,
  checkStream,
  type CommonConfig,
  prefixField,
  sourceFields,
  type StreamConfig,
  streamFieldsWith,
} from "../common_fields.ts";

export const MAX_PACKS = 32;

export interface BmsConfig<Type extends string = string> extends CommonConfig<Type>, StreamConfig, BankConfig {
  interval?: number;
  baud?: number;
  addresses?: number[];
  listen_only?: boolean;
}

/** The keys that every BMS which is asked has. */
export function bmsFields<Type extends string>(type: Type) {
  return {
    ...sourceFields(type),
    ...streamFieldsWith({ ble: true }),
    interval: field.optional(field.duration(SECOND, 10 * MINUTE), "Interval", "How often the battery is asked.", "2s"),
    bank: bankField,
  };
}

export const cableFields = {
  baud: field.optional(baudField, "Baud rate", "For a serial port. By default the make's usual rates are tried."),
  listen_only: field.optional(
    field.boolean,
    "Listen only",
    "Sends nothing, for a cable on which an inverter or another pack does the asking.",
    false,
  ),
};

/** For a make that can have several packs on one cable. */
export const busFields = {
  id: prefixField,
  addresses: field.optional(
    field.oneOrList(field.integer(0, 255), MAX_PACKS),
    "Addresses",
    "The packs to ask on an RS485 cable, as their DIP switches number them.",
  ),
};

export function checkBms(config: BmsConfig, complain: field.Complain): void {
  checkStream(config, complain);
  const { connect, addresses } = config;
  for (const key of ["baud", "addresses", "listen_only"] as const) {
    if (connect?.kind === "ble" && config[key] !== undefined) complain([key], "This is for a cable only. Remove it.");
  }
  if (Array.isArray(addresses) && (!addresses.length || new Set(addresses).size < addresses.length)) {
    complain(["addresses"], "Give each pack's address once.");
  }
}

// What the config of a battery's BMS tells the totals.
import * as field from "../fields/fields.ts";
import type { Origin } from "../model/origin.ts";

export interface BankConfig {
  bank?: string;
}

type BmsOrigin = Pick<Origin, "bms" | "bank">;

export const bankField = field.optional(
  field.name,
  "Bank",
  "Packs with the same name here are one bank. If a shunt measures that bank, give the shunt's id.",
);

/** For a BMS that reads one pack. */
export function packOrigin({ bank }: BankConfig): BmsOrigin {
  return { bms: "pack", ...bank && { bank } };
}

/** For a BMS that speaks for all the packs of a bank. */
export function bankOrigin({ bank }: BankConfig): BmsOrigin {
  return { bms: "bank", ...bank && { bank } };
}

/** As `originOfFound`, for a source whose further packs are called `<id>_2`, `<id>_3` and so on. */
export function furtherPackOrigin(device: string, source?: BankConfig & { id: string }): BmsOrigin | undefined {
  return source && /^_\d+$/.test(device.slice(source.id.length)) ? packOrigin(source) : undefined;
}

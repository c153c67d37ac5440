// Renogy's BT-1 and BT-2 modules, and its batteries that have one built in, carry plain RTU frames.
import type { GattProfile } from "../../transport/endpoint.ts";

export const RENOGY_GATT: GattProfile = { notify: "fff1", write: "ffd1" };
export const RENOGY_NAMES = /^(BT-TH-|RNGRBP|RNGC)/;
/** Whichever device is alone behind a module answers to this id. */
export const LONE_UNIT = 255;
/** Controllers, chained batteries, and both on a hub. */
export const RENOGY_UNITS = [1, 16, 17, 33, 34, 35, 48, 49, 50, 96, 97, 247];
/** A long reply crosses the module's 9600 baud cable, and then the air in pieces of 20 bytes. */
export const BLUETOOTH_TIMEOUT = 3000;
export const BLUETOOTH_INTERVAL = 5000;

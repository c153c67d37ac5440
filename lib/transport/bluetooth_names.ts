// How Bluetooth addresses, adapters and UUIDs are written.
import { InputError, quoted } from "../util/errors.ts";

/** As `AA:BB:CC:DD:EE:FF`. Undefined if the text is no Bluetooth address. */
export function bluetoothAddress(text: string): string | undefined {
  const digits = text.replace(/[\s:_-]/g, "").toUpperCase();
  return /^[0-9A-F]{12}$/.test(digits) ? digits.replace(/..(?!$)/g, "$&:") : undefined;
}

export function readAdapter(text: string): string {
  if (!/^hci\d{1,3}$/i.test(text)) throw new InputError(`${quoted(text)} is not an adapter. Write hci0 or hci1.`);
  return text.toLowerCase();
}

/** In lower case, and as four digits such as `ffe0` if it is one of those that can be written so. */
export function shortUuid(uuid: string): string {
  return uuid.toLowerCase().replace(/^0000(.{4})-0000-1000-8000-00805f9b34fb$/, "$1");
}

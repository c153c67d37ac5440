import { RENOGY_GATT } from "../../lib/sources/modbus/bluetooth.ts";
import { withCrc } from "../../lib/sources/modbus/framing.ts";
import { Peripheral } from "./peripheral.ts";

/** A BT-2 with a Rover at each of these unit ids. `volts` is asked for each reply, with the unit. */
export function renogyModule(address, volts, units = [255]) {
  function device(request) {
    const [unit, code, , , , count] = request;
    if (!units.includes(unit)) return undefined;
    const first = request[2] << 8 | request[3];
    if (code !== 3 || first >> 8 !== 1) return withCrc(Uint8Array.of(unit, code | 0x80, 2));
    const words = { 0x100: 80, 0x101: Math.round(volts(unit) * 10), 0x103: 0x1919 };
    const data = Array.from({ length: count }, (_, i) => words[first + i] ?? 0).flatMap((word) => [word >> 8, word]);
    return withCrc(Uint8Array.of(unit, 3, data.length, ...data));
  }
  return new Peripheral({ address, name: `BT-TH-${address.replaceAll(":", "").slice(4)}`, gatt: RENOGY_GATT, device });
}

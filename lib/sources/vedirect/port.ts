import { CommandError } from "../../model/command.ts";
import type { DeviceKind } from "../../model/device.ts";
import type { Value } from "../../model/reading.ts";
import { HOUR } from "../../util/duration.ts";
import { InputError } from "../../util/errors.ts";
import { checkInTime, codeOf, notSent, type Port, scaledForm, unconfirmed, wordsForm, type Write } from "../port.ts";
import type { Asker } from "./asker.ts";
import type { VeDirectConfig } from "./config.ts";
import { type HexRegister, readRegister } from "./hex.ts";
import { isSettable } from "./registers.ts";
import type { Switchboard } from "./switchboard.ts";

/** Its settings are in flash memory, which wears. */
const RATE = { count: 10, per: HOUR };
/** Several codes read as on and off. These are the ones to send, but an inverter is on at 2, or at 3 if it also charges. */
const MODES = { 1: "on", 4: "off", 5: "eco" };

export function veDirectPort({ id, registers }: VeDirectConfig, board: Switchboard): Port {
  return {
    rate: RATE,
    form(device, quantity) {
      const register = device === id && Object.hasOwn(registers ?? {}, quantity) ? registers![quantity] : undefined;
      if (!register || !isSettable(register)) return undefined;
      return register.enum
        ? wordsForm(MODES)
        : scaledForm(register.type === "signed" ? -(2 ** 31) : 0, 2 ** 31 - 2, register);
    },
    // The device may be on another source's cable.
    write: (write) =>
      board.conversationWith(id)?.set(write, registers![write.quantity]) ??
        Promise.reject(notSent("The device is not on any cable just now")),
  };
}

/** `isThere` says that the cable still leads to the device that is meant. */
export async function setRegister(
  asker: Asker,
  write: Write,
  register: HexRegister,
  device: { kind: DeviceKind; isInverterCharger: boolean; isThere(): boolean },
): Promise<Value> {
  const { address, divisor = 1, offset = 0, type } = register;
  // Only the device can say how wide its register is.
  const before = await asker.ask(address);
  if (!before?.value || !device.isThere()) {
    throw notSent(before && !before.value ? "The device has no such register" : "The device does not answer");
  }
  const width = before.value.length;
  const on = device.isInverterCharger ? 3 : device.kind === "inverter" ? 2 : 1;
  const code = register.enum && (write.value === "on" ? on : codeOf(write.value, MODES));
  const raw = code ?? Math.round((Number(write.value) - offset) * divisor);
  const top = 2 ** (8 * width - Number(type === "signed"));
  if (width > 4 || raw >= top - 1 || raw < -top) {
    throw new InputError(`That does not fit the device's ${8 * width}-bit register.`);
  }
  const bytes = Uint8Array.from({ length: width }, (_, i) => raw >> 8 * i);
  const reply = await asker.ask(address, bytes, () => checkInTime(write));
  if (reply && !reply.value) {
    throw new CommandError(502, "The device refuses that value, or the register is read-only.");
  }
  const after = await asker.ask(address);
  if (!after?.value) throw unconfirmed("The device did not answer afterwards");
  return readRegister(after.value, register);
}

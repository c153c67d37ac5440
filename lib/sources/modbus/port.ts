import { CommandError } from "../../model/command.ts";
import type { Clock } from "../../util/clock.ts";
import { messageOf } from "../../util/errors.ts";
import { checkInTime, notSent, type Port, type PortForm, readBack, unconfirmed } from "../port.ts";
import { withRegisters } from "./changes.ts";
import type { ResolvedSource } from "./config.ts";
import { decodeProfile } from "./decode.ts";
import { encode, formOf } from "./encode.ts";
import { ModbusException } from "./errors.ts";
import type { Line } from "./line.ts";
import { PacedUnit } from "./paced.ts";
import { tableOf, wordCount } from "./profile.ts";

/** A GX passes a write on, and shows it only once its device has taken it. */
const SETTLING = { within: 1500, every: 250 };

export function modbusPort(
  { profile, unit, timeout }: ResolvedSource,
  { connection, turns }: Line,
  clock: Clock,
  device: PacedUnit = new PacedUnit(connection, unit, { timeout, pause: profile.pause }, clock),
): Port {
  const forms = new Map<string, PortForm | undefined>();
  return {
    form: (_, quantity) =>
      Object.hasOwn(profile.registers, quantity)
        ? forms.getOrInsertComputed(quantity, () => formOf(profile.registers[quantity], profile))
        : undefined,
    async write(write) {
      const { quantity, value } = write;
      const register = profile.registers[quantity];
      const range = { table: tableOf(register, profile), address: register.address, count: wordCount(register) };
      const read = () => device.read(range);
      let trouble = "";
      let refusal: CommandError | undefined;
      await turns.take("answering", async () => {
        // Reading first also shows that the line is alive. Bytes sent into a dead one can arrive minutes later.
        const holds = await read().catch((error) => Promise.reject(notSent(messageOf(error))));
        const words = encode(value, register, profile, holds);
        const isHeld = words.every((word, n) => word === holds[n]);
        if (write.repeating && !isHeld) throw notSent("It is no longer on");
        const written = { ...range, words, many: register.write_multiple };
        await device.write(written, () => checkInTime(write)).catch((error) => {
          if (error instanceof CommandError) throw error;
          if (error instanceof ModbusException && !error.fromGateway && error.code !== 5) {
            refusal = new CommandError(502, `The device refuses the write (Modbus exception ${error.code}).`);
            if (!write.opening) throw refusal;
          }
          // Only the reply may have been lost, which reading will tell.
          trouble = messageOf(error);
          if (isHeld && !refusal) write.unanswered?.();
        });
      });
      const alone = withRegisters(profile, { [quantity]: { ...register, only_if: undefined, absent: [] } });
      const held = await readBack(
        value,
        () =>
          turns.take("answering", read).then(
            (words) => decodeProfile(alone, new Map([[quantity, words]])).values[quantity],
            (error) => void (trouble = messageOf(error)),
          ),
        clock,
        write.anyAnswer || refusal ? { ...SETTLING, within: 0 } : SETTLING,
      );
      if (refusal && held !== value) throw refusal;
      if (held === undefined) throw unconfirmed(trouble);
      return held;
    },
  };
}

import type { Outcome, Values } from "../marine/message.ts";
import { DATAGRAMS, FINER } from "./datagrams.ts";

const SENDER = "seatalk";

export class SeaTalkDecoder {
  /** Latitude and longitude come apart, and make a position only as a fresh pair. */
  #half: Values = {};

  /** The fields of `$STALK` or `$PSMDST`. */
  wrapped(fields: string[]): Outcome {
    // A multiplexer puts R before what it received. C is a command on its way to the bus, unless it is a byte.
    const isCommand = fields[0] === "C" && fields.length === 4 + (parseInt(fields[2], 16) & 15);
    if (isCommand) return { sender: SENDER, type: "C" };
    const bytes = fields.slice(Number(fields[0] === "R")).map((field) => field.trim());
    if (!bytes.length || !bytes.every((field) => /^[0-9a-f]{1,2}$/i.test(field))) {
      return { problem: "Its fields are not SeaTalk bytes in hex" };
    }
    return this.take(bytes.map((field) => parseInt(field, 16)));
  }

  take(datagram: number[]): Outcome {
    const [command, attribute] = datagram;
    const message = { sender: SENDER, type: command.toString(16).toUpperCase().padStart(2, "0") };
    const [length, read] = DATAGRAMS[command] ?? [];
    if (!read) return message;
    if (datagram.length !== length || length !== 3 + (attribute & 15)) {
      return { problem: `SeaTalk datagram ${message.type} has the wrong length` };
    }
    let values = read(datagram, attribute >> 4);
    if (command === 0x50 || command === 0x51) {
      values = { ...this.#half, ...values };
      const isWhole = "latitude" in values && "longitude" in values;
      this.#half = isWhole ? {} : values;
      if (!isWhole) return { ...message, observations: [] };
      message.type = "50";
    }
    const hasFix = "satellites" in values ? values.satellites !== 0 : undefined;
    return { ...message, observations: [{ values, rank: Number(FINER.includes(command)) }], hasFix };
  }
}

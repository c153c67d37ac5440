import { Buffer } from "node:buffer";
import ModbusSerial from "modbus-serial";
import { TransportError } from "../../transport/byte_stream.ts";
import { ModbusException } from "./errors.ts";
import type { Range, Written } from "./plan.ts";
import { isBitTable } from "./profile.ts";
import { functionCodeOf } from "./unanswered.ts";

type Done = (error: (Error & { modbusCode?: number }) | null, result: { data: (number | boolean)[] }) => void;
type Send = (unit: number, address: number, countOrData: number | number[], done: Done) => void;

interface Client extends Record<`writeFC${number}`, Send> {
  open(): void;
}

/** A request as an RTU frame, and the means to read its reply. */
export interface Exchange {
  request: Uint8Array;
  /** The words or bits in a reply. Throws a ModbusException, or a TransportError if the reply does not fit. */
  parse(reply: Uint8Array): number[];
}

/**
 * modbus-serial builds requests and checks and parses replies. This stands in as its port, because its own serial
 * port fails on Deno, and its others can neither tell a late RTU reply from a timely one nor share a line fairly.
 * A line has one request under way at a time, and so has this.
 */
export class LibraryPort {
  readonly isOpen = true;
  #client = new (ModbusSerial as unknown as new (port: unknown) => Client)(this);
  #written: Uint8Array = new Uint8Array();
  #deliver: (frame: Buffer) => void = () => {};

  constructor() {
    this.#client.open();
  }

  exchange(unit: number, range: Range | Written): Exchange {
    const [{ table, address, count }, code] = [range, functionCodeOf(range)];
    const words = "words" in range ? range.words : undefined;
    let outcome: Parameters<Done> | undefined;
    this.#client[`writeFC${code}`](
      unit,
      address,
      !words ? count : code < 15 ? words[0] : words,
      (...given) => outcome = given,
    );
    return {
      request: this.#written,
      parse: (reply) => {
        this.#deliver(Buffer.from(reply));
        const [error, result] = outcome!;
        if (error?.modbusCode !== undefined) throw new ModbusException(error.modbusCode);
        if (words && !error) return [];
        const fits = !error && (isBitTable(table) ? result.data.length >= count : result.data.length === count);
        if (!fits) throw new TransportError("The reply does not match the request");
        return result.data.slice(0, count).map(Number);
      },
    };
  }

  // What the library calls on a port.

  open(done: () => void): void {
    done();
  }

  write(frame: Uint8Array): void {
    this.#written = frame;
  }

  on(event: string, listener: (frame: Buffer) => void): void {
    if (event === "data") this.#deliver = listener;
  }

  once(): void {}

  removeListener(): void {}
}

import { TransportError } from "../../transport/byte_stream.ts";

const EXCEPTIONS: Record<number, string> = {
  1: "The device does not support this kind of read",
  2: "The device has no such register",
  3: "The device refuses a read of this size",
  4: "The device reports an internal failure",
  5: "The device is busy",
  6: "The device is busy",
  10: "The gateway has no such device at this unit id",
  11: "The gateway gets no answer from this unit id",
};

/** The device answered with a Modbus exception. */
export class ModbusException extends Error {
  constructor(readonly code: number) {
    super(`${EXCEPTIONS[code] ?? "The device refuses the request"} (Modbus exception ${code})`);
  }

  /** Whether it is this range that is refused, so that a smaller or another one may work. */
  get refusesRange(): boolean {
    return this.code <= 3;
  }

  /** Whether a gateway is answering for a unit that is not there. */
  get fromGateway(): boolean {
    return this.code === 10 || this.code === 11;
  }
}

/** The device answers, and is not one that the profile can read. */
export class WrongDevice extends Error {}

/** No reply came in time. */
export class NoAnswer extends TransportError {}

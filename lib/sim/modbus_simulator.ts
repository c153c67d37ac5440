import { endsInCrc, withCrc } from "../sources/modbus/framing.ts";
import { isBitTable, type Table } from "../sources/modbus/profile.ts";
import { FUNCTION_CODES, WRITE_CODES } from "../sources/modbus/unanswered.ts";

export interface Request {
  unit: number;
  table: Table;
  address: number;
  count: number;
  /** Present in a write. Any list answers it. */
  words?: number[];
}

/** Words or bits, an exception code, or undefined for silence. It may take its time. */
export type Answer = number[] | { exception: number } | undefined;
export type Device = (request: Request) => Answer | Promise<Answer>;

export interface SimulatorOptions {
  framing?: "tcp" | "rtu";
  port?: number;
  /** Hangs up after every reply, as a TriStar does. */
  closeAfterReply?: boolean;
}

/** A Modbus server on loopback that answers reads and writes, over TCP or as RTU over TCP. */
export class ModbusSimulator implements Disposable {
  readonly port: number;
  /** How many connections it has accepted. */
  accepted = 0;
  #listener: Deno.Listener;
  #connections = new Set<Deno.Conn>();

  constructor(private device: Device, private options: SimulatorOptions = {}) {
    this.#listener = Deno.listen({ hostname: "127.0.0.1", port: options.port ?? 0 });
    this.port = (this.#listener.addr as Deno.NetAddr).port;
    this.#accept().catch(() => {});
  }

  get url(): string {
    return `${this.options.framing === "rtu" ? "rtu+tcp" : "tcp"}://127.0.0.1:${this.port}`;
  }

  [Symbol.dispose](): void {
    this.#listener[Symbol.dispose]();
    for (const connection of this.#connections) connection[Symbol.dispose]();
  }

  async #accept(): Promise<void> {
    for await (const connection of this.#listener) {
      this.accepted++;
      this.#connections.add(connection);
      this.#serve(connection).catch(() => {}).finally(() => {
        this.#connections.delete(connection);
        connection[Symbol.dispose]();
      });
    }
  }

  async #serve(connection: Deno.Conn): Promise<void> {
    const rtu = this.options.framing === "rtu";
    const [frame, start] = [new Uint8Array(300), rtu ? 0 : 6];
    // A write of several has a count of bytes, and those, after the usual six.
    const length = () => start + 6 + (frame[start + 1] >= 15 ? 1 + frame[start + 6] : 0) + (rtu ? 2 : 0);
    do {
      frame.fill(0);
      for (let filled = 0; filled < length();) {
        const count = await connection.read(frame.subarray(filled, length()));
        if (count === null) return;
        filled += count;
      }
      const reply = await replyTo(this.device, new DataView(frame.buffer, start));
      if (!reply) continue;
      await connection.write(rtu ? withCrc(reply) : Uint8Array.of(frame[0], frame[1], 0, 0, 0, reply.length, ...reply));
    } while (!this.options.closeAfterReply);
  }
}

/** A device as it is on a serial line: it takes a whole RTU frame, and gives one or keeps silent. */
export function onRtu(device: Device): (request: Uint8Array) => Promise<Uint8Array | undefined> {
  return async (request) => {
    const reply = endsInCrc(request) && await replyTo(device, new DataView(Uint8Array.from(request).buffer));
    return reply ? withCrc(reply) : undefined;
  };
}

async function replyToWrite(device: Device, request: DataView): Promise<Uint8Array | undefined> {
  const [unit, code, address, field] = [
    request.getUint8(0),
    request.getUint8(1),
    request.getUint16(2),
    request.getUint16(4),
  ];
  const words = code < 15 ? [code === 5 ? Number(field > 0) : field] : Array.from(
    { length: field },
    (_, i) => code === 15 ? request.getUint8(7) >> i & 1 : request.getUint16(7 + 2 * i),
  );
  const answer = await device({
    unit,
    table: code % 10 === 5 ? "coil" : "holding",
    address,
    count: words.length,
    words,
  });
  if (answer && "exception" in answer) return Uint8Array.of(unit, code | 0x80, answer.exception);
  return answer && new Uint8Array(request.buffer, request.byteOffset, 6).slice();
}

async function replyTo(device: Device, request: DataView): Promise<Uint8Array | undefined> {
  const [unit, code] = [request.getUint8(0), request.getUint8(1)];
  if (WRITE_CODES.includes(code)) return await replyToWrite(device, request);
  const table = (Object.keys(FUNCTION_CODES) as Table[]).find((table) => FUNCTION_CODES[table] === code);
  const answer = table
    ? await device({ unit, table, address: request.getUint16(2), count: request.getUint16(4) })
    : { exception: 1 };
  if (!answer) return undefined;
  if ("exception" in answer) return Uint8Array.of(unit, code | 0x80, answer.exception);
  const data: number[] = [];
  answer.forEach((value, i) => {
    if (isBitTable(table!)) data[i >> 3] |= value << (i & 7);
    else data.push(value >> 8, value & 255);
  });
  return Uint8Array.of(unit, code, data.length, ...data);
}

// The meter and the relay board, which speak Modbus TCP byte for byte.
import { TransportError } from "../../lib/transport/byte_stream.ts";
import type { Network } from "../../lib/transport/connect.ts";
import { SECOND } from "../../lib/util/duration.ts";
import { type Life, never } from "./life.ts";
import type { Plant } from "./plant.ts";
import type { Device, Relay, Wiring } from "./relays.ts";
import type { Stage } from "./stage.ts";

export const PORTS = { meter: 5020, board: 5021 };
export const METER = { soc: 0, shore: 1, output: 2, button: 3, temperature: 4 };
const [READ_COILS, WRITE_COIL, WRITE_REGISTER, BUSY] = [1, 5, 6, 6];
const CONNECT_TIMEOUT = 3 * SECOND;

export class ModbusDevices {
  /** The board answers this many writes with "busy", and is well all the same. */
  busyWrites = 0;
  /** The network holds the next order to close back for this long, while others overtake it. */
  holdBack = 0;
  /** A slow device still works in the order of arrival. */
  #freeAt = new Map<Device, number>();

  constructor(private stage: Stage, private wiring: Wiring, private plant: Plant) {}

  networkOf(life: Life): Network {
    const { stage: { time }, wiring } = this;
    return (endpoint) => async (handlers) => {
      const device = "port" in endpoint && endpoint.port === PORTS.meter ? wiring.meter : wiring.board;
      await time.sleep(device.trouble === "silent" ? CONNECT_TIMEOUT : 2);
      if (!life.isAlive) return never();
      if (device.trouble === "gone" || device.trouble === "silent") throw new TransportError("No connection");
      let isOpen = true;
      const answer = (reply?: Uint8Array) => {
        if (!isOpen || !life.isAlive) return;
        if (reply) return handlers.onData(reply);
        isOpen = false;
        handlers.onClose();
      };
      return { close: () => isOpen = false, write: (frame) => isOpen && this.#carry(device, frame, life, answer) };
    };
  }

  /** `answer` without a reply hangs up. */
  #carry(device: Device, frame: Uint8Array, life: Life, answer: (reply?: Uint8Array) => void): void {
    const { time, dice } = this.stage;
    const [code, address, operand] = [frame[7], frame[8] << 8 | frame[9], frame[10] << 8 | frame[11]];
    const isWrite = code === WRITE_COIL || code === WRITE_REGISTER;
    if (!(isWrite ? life.mayAct() : life.isAlive)) return;
    const arrive = isWrite ? this.#relayAt(code === WRITE_COIL, address)!.order(operand > 0) : undefined;
    if (isWrite && operand && this.holdBack) {
      this.stage.tell("The network holds an order back.");
      time.after(this.holdBack, () => arrive!(life.isAlive && !device.trouble));
      return void (this.holdBack = 0);
    }
    const lag = device.trouble === "slow" ? dice.span(100, 4 * SECOND) : 3;
    const due = Math.max(time.now + lag, this.#freeAt.get(device) ?? 0);
    this.#freeAt.set(device, due);
    time.after(due - time.now, () => {
      const { trouble } = device;
      const isHeard = trouble !== "gone" && trouble !== "silent";
      const isBusy = isWrite && isHeard && (trouble === "busy" || (this.busyWrites > 0 && this.busyWrites-- > 0));
      arrive?.(isHeard && !isBusy && trouble !== "stuck");
      if (!isHeard) return void (trouble === "gone" && answer());
      const body = isBusy
        ? [code | 0x80, BUSY]
        : isWrite
        ? [...frame.subarray(7)]
        : this.#read(device, code, address, operand);
      answer(Uint8Array.from([frame[0], frame[1], 0, 0, 0, body.length + 1, frame[6]].concat(body)));
    });
  }

  #read(device: Device, code: number, from: number, count: number): number[] {
    const words: number[] = [];
    for (let address = from; address < from + count; address++) {
      words.push(
        device === this.wiring.meter
          ? this.#measure(address)
          : Number(this.#relayAt(code === READ_COILS, address)?.isClosed ?? 0),
      );
    }
    if (code === READ_COILS) return [code, 1, words.reduce((bits, bit, n) => bits | bit << n, 0)];
    const body = [code, 2 * count];
    for (const word of words) body.push(word >> 8 & 255, word & 255);
    return body;
  }

  #measure(address: number): number {
    const { plant, wiring } = this;
    switch (address) {
      case METER.soc:
        return Math.round(plant.charge * 10);
      case METER.shore:
        return plant.shore.trouble ? 230 : 0;
      case METER.output:
        return plant.isEngineRunning ? 230 : 0;
      case METER.button:
        return plant.button.trouble ? 1 : 0;
      default:
        return wiring.thermometer.trouble ? -32768 : Math.round(plant.temperature * 10);
    }
  }

  #relayAt(isCoil: boolean, address: number): Relay | undefined {
    return this.wiring.relays.find(({ place }) =>
      place.on === "board" && place.address === address && (place.table === "coil") === isCoil
    );
  }
}

import { StreamServer } from "../../../lib/sim/stream_server.ts";
import { VeDirectSimulator } from "../../../lib/sim/vedirect_simulator.ts";

/** Plugs in an FTDI cable that leads to a port on this machine's loopback, and resolves to its path in the guest. */
export async function plugCable(guest, id, port) {
  await guest.monitor(`chardev-add socket,id=${id},host=127.0.0.1,port=${port}`);
  await guest.monitor(`device_add usb-serial,id=${id},chardev=${id},serial=${id}`);
  const link = `/dev/serial/by-id/*${id}*`;
  return await guest.run(`until [ -e ${link} ]; do sleep 1; done; readlink -f ${link}`);
}

/** An FTDI cable, as the guest's own driver sees it, with a simulated device from lib/sim at its other end. */
export class UsbCable {
  #server;

  constructor(device, serial, pace) {
    this.#server = new StreamServer(device, pace);
    this.serial = serial;
  }

  /** Resolves to the path that the kernel has given it. */
  plugInto(guest) {
    return plugCable(guest, this.serial, this.#server.port);
  }

  async pullFrom(guest) {
    await guest.monitor(`device_del ${this.serial}`);
    await guest.run(`while [ -L /dev/serial/by-id/*${this.serial}* ]; do sleep 1; done`);
    await guest.monitor(`chardev-remove ${this.serial}`);
  }

  [Symbol.dispose]() {
    this.#server[Symbol.dispose]();
  }
}

/** A SmartShunt on VE.Direct, which asks `volts` for each block. */
export const shunt = (volts) =>
  new VeDirectSimulator(
    () => [{ PID: "0xA389", V: Math.round(volts() * 1000), I: -1500, P: -19, SOC: 900, FW: "0414" }],
  );

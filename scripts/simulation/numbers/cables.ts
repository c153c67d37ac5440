// The devices that Skerry reads itself: solar chargers over VE.Direct, packs as a JBD BMS does, and the rest over Modbus TCP.
import { jbdPack } from "../../../lib/sim/packs/jbd_pack.ts";
import { textBlock } from "../../../lib/sim/vedirect_simulator.ts";
import { type ByteStream, type StreamHandlers, TransportError } from "../../../lib/transport/byte_stream.ts";
import type { Network } from "../../../lib/transport/connect.ts";
import { every } from "../../../lib/util/clock.ts";
import { SECOND } from "../../../lib/util/duration.ts";
import { type Life, never } from "../life.ts";
import type { Stage } from "../stage.ts";
import { serialOf } from "./gx.ts";
import { inverterCable, meterCable } from "./inverter_cables.ts";
import type { AcMeter, Charger, Monitor, PowerSystem } from "./power_system.ts";

const FIRST_PORT = 5100;
const CELL_VOLTS = 3.2;
const devicesOf = (
  system: PowerSystem,
) => [...system.chargers, ...system.monitors, ...system.acMeter ? [system.acMeter] : []];

export function portOf(system: PowerSystem, device: Charger | Monitor | AcMeter): number {
  return FIRST_PORT + devicesOf(system).indexOf(device);
}

export function cablesOf(stage: Stage, system: PowerSystem, life: Life): Network {
  return (endpoint) => async (handlers) => {
    const device = devicesOf(system)[(endpoint as { port: number }).port - FIRST_PORT];
    await stage.time.sleep(2);
    if (!life.isAlive) return never();
    if (device.cable.trouble) throw new TransportError("No connection");
    if (!("reach" in device)) return meterCable(system, device, life, handlers);
    if ("inverter" in device) return inverterCable(system, device, life, handlers);
    if ("pack" in device) return bms(device, life, handlers);
    return "counter" in device && !device.isWind
      ? veDirect(system, device, life, handlers)
      : modbus(device, life, handlers);
  };
}

function veDirect({ volts }: PowerSystem, charger: Charger, life: Life, handlers: StreamHandlers): ByteStream {
  const milliamps = (watts: number) => Math.round(1000 * watts / volts);
  const close = every(life.clock, SECOND, () => {
    const { id, power, loadOutput, counter, cable } = charger;
    if (cable.trouble) return;
    handlers.onData(textBlock({
      PID: "0xA053",
      "SER#": serialOf(id),
      V: Math.round(1000 * volts),
      I: milliamps(power - (loadOutput ?? 0)),
      VPV: 70_000,
      PPV: power,
      CS: power ? 3 : 0,
      ...loadOutput !== undefined && { LOAD: "ON", IL: milliamps(loadOutput) },
      H19: Math.floor(100 * counter.readLifetime()),
      H20: Math.floor(100 * counter.today),
    }));
  });
  return { write() {}, close };
}

function bms(monitor: Monitor, life: Life, handlers: StreamHandlers): ByteStream {
  let isOpen = true;
  const pack = jbdPack(() => ({
    cells: Array(Math.round(monitor.volts / CELL_VOLTS)).fill(CELL_VOLTS),
    current: monitor.power / monitor.volts,
    soc: monitor.charge,
    temperature: 15,
    capacity: monitor.pack!.capacity,
  }));
  return {
    close: () => isOpen = false,
    write: (request) =>
      life.clock.after(3, () => {
        const reply = isOpen && !monitor.cable.trouble && pack.answer(request);
        if (reply) handlers.onData(reply);
      }),
  };
}

/** Watts at 0, and from 1 on either a 32-bit count of Wh, or volts, amps and charge. */
function modbus(device: Charger | Monitor, life: Life, handlers: StreamHandlers): ByteStream {
  let isOpen = true;
  const registers = () => {
    if (!("counter" in device)) {
      return [device.power, 100 * device.volts, 10 * device.power / device.volts, 10 * device.charge];
    }
    const wattHours = Math.floor(1000 * device.counter.readLifetime());
    return [device.power, wattHours >>> 16, wattHours & 0xffff];
  };
  return {
    close: () => isOpen = false,
    write: (frame) =>
      life.clock.after(3, () => {
        if (!isOpen || device.cable.trouble) return;
        const words = registers().slice(frame[9], frame[9] + frame[11]).map(Math.round);
        const body = [frame[6], frame[7], 2 * words.length, ...words.flatMap((word) => [word >> 8 & 255, word & 255])];
        handlers.onData(Uint8Array.from([frame[0], frame[1], 0, 0, 0, body.length, ...body]));
      }),
  };
}

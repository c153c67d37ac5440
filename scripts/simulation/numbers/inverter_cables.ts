// All-in-one inverters as Skerry reads them: a Deye and an Eastron over Modbus TCP, and Voltronics on their own protocol.
import { answerAsDeye } from "../../../lib/sim/deye_simulator.ts";
import type { Request } from "../../../lib/sim/modbus_simulator.ts";
import { type Plant, VoltronicSimulator } from "../../../lib/sim/voltronic_simulator.ts";
import type { ByteStream, StreamHandlers } from "../../../lib/transport/byte_stream.ts";
import type { Life } from "../life.ts";
import type { Fallible } from "../stage.ts";
import type { AcMeter, Charger, PowerSystem } from "./power_system.ts";

const EASTRON = { ac_voltage: 0, power: 12, frequency: 70 };

/** Units in parallel share the AC side evenly, and each puts what it has left on the bank. */
function flowsOf(
  { inverters, ac }: PowerSystem,
  { power: solar }: Charger,
): Record<"solar" | "load" | "grid" | "generator" | "battery", number> {
  const [load, input, generator] = [ac!.load, ac!.input, ac!.generator ?? 0].map((watts) => watts / inverters.length);
  return { solar, load, grid: input - generator, generator, battery: solar + input - load };
}

function answering(
  cable: Fallible<"silent">,
  life: Life,
  handlers: StreamHandlers,
  replyTo: (request: Uint8Array) => Uint8Array | undefined,
): ByteStream {
  let isOpen = true;
  return {
    close: () => isOpen = false,
    write: (request) =>
      life.clock.after(3, () => {
        const reply = isOpen && !cable.trouble && replyTo(request);
        if (reply) handlers.onData(reply);
      }),
  };
}

function overModbusTcp(wordsFor: (request: Request) => number[]): (frame: Uint8Array) => Uint8Array {
  return (frame) => {
    const [unit, code, address, count] = [frame[6], frame[7], frame[8] << 8 | frame[9], frame[11]];
    const words = wordsFor({ unit, table: code === 3 ? "holding" : "input", address, count });
    const body = [unit, code, 2 * count, ...words.flatMap((word) => [word >> 8, word & 255])];
    return Uint8Array.from([frame[0], frame[1], 0, 0, 0, body.length, ...body]);
  };
}

export function inverterCable(system: PowerSystem, unit: Charger, life: Life, handlers: StreamHandlers): ByteStream {
  const { volts, inverters } = system;
  // Beside a monitor, the inverter's charge is a poor guess that must not be taken.
  const soc = () => system.charge - (system.monitors.some(({ share }) => share) ? 12 : 0);
  if (unit.inverter === "voltronic") {
    const plantOf = (one: Charger) => (): Plant => {
      const { solar, load, grid, battery } = flowsOf(system, one);
      const acInVolts = grid ? 230 : undefined;
      return { batteryVolts: volts, batteryWatts: battery, soc: soc(), solarWatts: solar, loadWatts: load, acInVolts };
    };
    const others = inverters.slice(1).map((one, n) => ({ serial: `9293200410250${n}`, plant: plantOf(one) }));
    const simulator = new VoltronicSimulator(plantOf(unit), others);
    return answering(unit.cable, life, handlers, (request) => simulator.answer(request));
  }
  return answering(
    unit.cable,
    life,
    handlers,
    overModbusTcp((request) => {
      const { solar, load, grid, generator, battery } = flowsOf(system, unit);
      const hasCounter = request.address <= 96 && request.address + request.count > 96;
      return answerAsDeye({
        ...{ voltage: volts, current: battery / volts, power: battery, soc: soc(), temperature: 35 },
        ...{ array_1_power: Math.floor(solar / 2), array_2_power: Math.ceil(solar / 2) },
        ...{ ac_in_voltage: grid ? 230 : 0, ac_in_power: grid, generator_power: generator },
        ...{ ac_out_voltage: 230, ac_out_power: load },
        array_energy: hasCounter ? unit.counter.readLifetime() : 0,
        array_energy_today: unit.counter.today,
      }, request) as number[];
    }),
  );
}

export function meterCable({ ac }: PowerSystem, meter: AcMeter, life: Life, handlers: StreamHandlers): ByteStream {
  return answering(
    meter.cable,
    life,
    handlers,
    overModbusTcp(({ address, count }) => {
      const memory = new DataView(new ArrayBuffer(400));
      memory.setFloat32(2 * EASTRON.ac_voltage, 230);
      memory.setFloat32(2 * EASTRON.frequency, 50);
      memory.setFloat32(2 * EASTRON.power, meter.id === "grid" ? ac!.input - (ac!.generator ?? 0) : ac!.load);
      return Array.from({ length: count }, (_, i) => memory.getUint16(2 * (address + i)));
    }),
  );
}

import { Computer, type Peripherals } from "./computer.ts";
import { Disk } from "./disk.ts";
import { ModbusDevices } from "./modbus_devices.ts";
import { MqttDevices } from "./mqtt_devices.ts";
import { Phone } from "./phone.ts";
import { Plant } from "./plant.ts";
import { Wiring } from "./relays.ts";
import type { Stage } from "./stage.ts";

/** The evenings before both of Europe's changes of the clock, and two ordinary days. */
const BEGINNINGS = ["2027-03-27T19:00Z", "2027-10-30T19:00Z", "2027-01-12T06:00Z", "2027-07-01T14:00Z"];

export interface World extends Peripherals {
  stage: Stage;
  plant: Plant;
  computer: Computer;
}

/** Everything around Skerry. Its `disk` is to be disposed of. */
export function buildWorld(stage: Stage): World {
  const wiring = new Wiring(stage);
  const plant = new Plant(stage, wiring);
  const parts = {
    wiring,
    disk: new Disk(stage),
    modbus: new ModbusDevices(stage, wiring, plant),
    mqtt: new MqttDevices(stage, wiring, plant),
    phone: new Phone(stage),
  };
  return { ...parts, stage, plant, computer: new Computer(stage, parts, Date.parse(stage.dice.pick(BEGINNINGS))) };
}

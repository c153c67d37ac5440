import { runModbus } from "../../lib/sources/modbus/source.ts";
import { pause } from "./helpers.ts";
import { Bench, sourcesOf } from "./sources.ts";

/** A device in which every register holds its own address, so that a value on the wrong channel shows. */
export const ownAddresses = ({ address, count }) => Array.from({ length: count }, (_, i) => address + i);

/** Runs Modbus sources on a clock that the test moves. Whatever they connect to is `connect`. */
export class ModbusBench extends Bench {
  failures = [];
  ports = [];

  async start(connect, ...sources) {
    const sink = {
      describe: (device) => this.bus.describe(device),
      publish: (reading, warning) => this.bus.publish(reading, warning),
      fail: (device, reason) => (this.failures.push({ device, reason }), this.bus.fail(device, reason)),
      retire: (device) => this.bus.retire(device),
    };
    const dialled = Promise.withResolvers();
    const network = () => (handlers, signal) => (dialled.resolve(), connect(handlers, signal));
    const configs = sourcesOf(JSON.stringify(sources.map((source) => ({ id: "d", type: "modbus", ...source }))));
    runModbus(configs, { ...this.context, sink, network, offer: (port) => this.ports.push(port) });
    // Code that is loaded on first use takes real time.
    await dialled.promise;
    await pause(0);
    return this;
  }

  reasons() {
    return [...new Set(this.failures.map(({ reason }) => reason))];
  }
}

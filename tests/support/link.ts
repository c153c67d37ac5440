import { ModbusSimulator } from "../../lib/sim/modbus_simulator.ts";
import { TcpProxy } from "../../scripts/tcp_proxy.ts";
import { freePort, until } from "./helpers.ts";
import { Site } from "./site.ts";

/** A meter whose power differs at every poll, with a counter, a state and a unit that only its source knows. */
export function meter(extra = {}) {
  let polls = 0;
  const device = new ModbusSimulator(() =>
    device.silent ? undefined : (polls++, [polls * 37 % 1000, polls, polls % 3, 1328])
  );
  const registers = {
    power: { address: 0 },
    load_energy: { address: 1, divisor: 1000 },
    state: { address: 2, enum: { 0: "off", 1: "on" } },
    flow: { address: 3, divisor: 100, unit: "L/min" },
  };
  const source = { id: "meter", name: "Main meter", kind: "meter", type: "modbus", connect: device.url, registers };
  return Object.assign(device, {
    config: { site: { id: "cabin", name: "Lake cabin", timezone: "Asia/Kathmandu" }, sources: [source], ...extra },
  });
}

/** A display on a port that it keeps over restarts, with a proxy in front of it. */
export async function startDisplay(config, env) {
  const port = freePort();
  const display = await Site.start(config, { SKERRY_ROLE: "display", SKERRY_PORT: String(port), ...env });
  const proxy = new TcpProxy(port);
  const stop = display[Symbol.asyncDispose].bind(display);
  return Object.assign(display, { proxy, [Symbol.asyncDispose]: () => (proxy[Symbol.dispose](), stop()) });
}

export function untilLink(source, what, test) {
  return until(what, async () => {
    const { body } = await source.call("health");
    return test(body.link, body) && body;
  }, 90_000);
}

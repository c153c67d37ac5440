import { parseEndpoint } from "../../transport/endpoint.ts";
import { sleep } from "../../util/clock.ts";
import type { Found, PortListener, Scanner } from "../scanner.ts";
import { TOY_SERIAL } from "./config.ts";
import { ToyDecoder } from "./decoder.ts";

const port: PortListener = {
  serial: TOY_SERIAL,
  begin(connect) {
    const decoder = new ToyDecoder();
    return (bytes) =>
      decoder.push(bytes).map((volts) => ({
        title: `A toy at ${volts} V`,
        source: { id: "toy", type: "toy", connect },
      }))[0];
  },
};

export const toyScanner: Scanner = {
  port,
  async ask(address, _, { network, clock, signal }) {
    const [recognize, done] = [port.begin(address.replace("toy:", "tcp:")), new AbortController()];
    let found: Found | undefined;
    const stream = await network(parseEndpoint(address, { toy: 4001 }), TOY_SERIAL)({
      onData: (bytes) => (found ??= recognize(bytes)) && done.abort(),
      onClose: () => done.abort(),
    }, signal);
    await sleep(clock, 10_000, done.signal);
    stream.close();
    return found ? { found: [found] } : { found: [], summary: "No toy is there." };
  },
};

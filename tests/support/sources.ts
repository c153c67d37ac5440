import * as fc from "fast-check";
import { DataBus } from "../../lib/bus/data_bus.ts";
import { parseConfig } from "../../lib/config/parse_config.ts";
import { Identities } from "../../lib/sources/identities.ts";
import { decrypt } from "../../lib/sources/victron_ble/advertisement.ts";
import { exists } from "../../lib/util/files.ts";
import { FakeClock } from "./fake_clock.ts";
import { samplePath, spawn, until } from "./helpers.ts";

export const readSample = (name) => Deno.readFileSync(samplePath(name));
export const jsonSample = (name) => JSON.parse(Deno.readTextFileSync(samplePath(name)));
export const bytesOf = (text) => new TextEncoder().encode(text);
export const joined = (...parts) => Uint8Array.from(parts.flatMap((part) => [...part]));
export const sourcesOf = (yaml) => parseConfig("skerry.yaml", `sources: ${yaml}`, new Map()).sources;

/** Lists of chunk sizes, for `cut`. */
export const chunkSizes = fc.array(fc.integer({ min: 1, max: 300 }), { minLength: 1, maxLength: 20 });

export function cut(bytes, sizes) {
  const chunks = [];
  for (let at = 0; at < bytes.length;) chunks.push(bytes.subarray(at, at += sizes[chunks.length % sizes.length]));
  return chunks;
}

/** What `skerry decode` finds in these chunks. */
export async function decoded(reader, chunks, options = {}) {
  return await Array.fromAsync(reader(ReadableStream.from(chunks), options));
}

/** A pty at `path`, whose other end is a simulated device. */
export async function cableTo(server, path) {
  const socat = spawn("socat", `pty,raw,echo=0,link=${path}`, `tcp:127.0.0.1:${server.port}`);
  await until("the pty exists", () => exists(path));
  return socat;
}

export const BLE_KEY = "a1b2c3d4e5f60718293a4b5c6d7e8f90";

/** Manufacturer data for a record of `[bit offset, width, raw value]` fields. Every other bit is one. */
export function advertisement(type, length, fields, counter = 1, keyHex = BLE_KEY) {
  let bits = (1n << BigInt(8 * length)) - 1n;
  for (const [offset, width, raw] of fields) {
    bits ^= BigInt.asUintN(width, ~BigInt(raw)) << BigInt(offset);
  }
  const key = Uint8Array.fromHex(keyHex);
  const plaintext = Uint8Array.from({ length }, (_, i) => Number(bits >> BigInt(8 * i) & 255n));
  return joined(
    [0x10, 2, 0x89, 0xa3, type, counter & 255, counter >> 8, key[0]],
    decrypt({ counter, ciphertext: plaintext }, key),
  );
}

export function shuntAdvertisement(volts, counter, key) {
  const fields = [[16, 16, Math.round(volts * 100)], [32, 16, 0], [66, 22, -3341], [88, 20, 8], [108, 10, 997]];
  return advertisement(2, 15, fields, counter, key);
}

/** Runs sources on a clock that the test moves, with simulated devices plugged in by port path. */
export class Bench {
  clock = new FakeClock();
  bus = new DataBus("test", this.clock, () => {});
  readings = [];
  #ports = new Map();
  #stop = new AbortController();

  constructor(identities = new Identities()) {
    this.bus.subscribe("test", ({ reading }) => void (reading && this.readings.push(reading)));
    const network = ({ path }) => (handlers) => {
      const port = this.#port(path);
      port.handlers = handlers;
      const write = (bytes) => {
        const answer = port.device?.answer(bytes);
        if (answer) this.clock.after(10, () => port.handlers?.onData(answer));
      };
      return Promise.resolve({ write, close: () => port.handlers = undefined });
    };
    this.context = { sink: this.bus, clock: this.clock, network, identities, signal: this.#stop.signal };
  }

  #port(path) {
    return this.#ports.getOrInsert(path, {});
  }

  plug(path, device) {
    this.#port(path).device = device;
    return this;
  }

  hear(path, bytes) {
    this.#port(path).handlers.onData(bytes);
  }

  async run(seconds) {
    for (let i = 0; i < seconds; i++) {
      await this.clock.advance(500);
      for (const { device, handlers } of this.#ports.values()) {
        const bytes = device?.speak();
        if (bytes) handlers?.onData(bytes);
      }
      await this.clock.advance(500);
    }
  }

  /** The different values that a metric has had. */
  seen(device, quantity) {
    const values = this.readings.filter((reading) => reading.device === device).map(({ values }) => values[quantity]);
    return [...new Set(values.filter((value) => value !== undefined))];
  }

  device(id) {
    return this.bus.state().devices[id];
  }

  [Symbol.dispose]() {
    this.#stop.abort();
  }
}

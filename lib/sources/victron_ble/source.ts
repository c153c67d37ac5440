import { brokerOf } from "../../transport/broker_fields.ts";
import { formatBroker } from "../../transport/broker.ts";
import { sleep } from "../../util/clock.ts";
import { DeviceFeed } from "../device_feed.ts";
import { Pool } from "../pool.ts";
import { eachSource, type RunSources, type SourceContext } from "../source.ts";
import { VICTRON_COMPANY } from "./advertisement.ts";
import type { BleConfig } from "./config.ts";
import { BleDecoder } from "./decoder.ts";
import { defaultTopic, relayedData } from "./relay.ts";

/** A Pi misses most advertisements while its Wi-Fi is busy, and gateways scan in bursts. */
const PATIENCE = 60_000;
/** A repeated counter is no new sample. It does show that the values still hold, which history needs this often. */
const CONFIRM_EVERY = 4000;
const MAX_PER_SECOND = 50;

/** Takes one device's advertisements, from whichever receiver. */
class Listener {
  #feed: DeviceFeed;
  #decoder: BleDecoder;
  #heard: number;
  #published = -Infinity;
  #thisSecond = 0;
  /** Why nothing can be received, while that is so. */
  #deaf?: string;

  constructor({ id, name, kind, key }: BleConfig, address: string, private context: SourceContext) {
    this.#feed = new DeviceFeed({ id, name, kind, address }, context);
    this.#decoder = new BleDecoder(Uint8Array.fromHex(key));
    this.#heard = context.clock.monotonic();
  }

  take(data: Uint8Array): void {
    if (++this.#thisSecond > MAX_PER_SECOND) return;
    this.context.tap?.("in", () => data.toHex());
    this.context.rawLog?.add(`${data.toHex()}\n`);
    const outcome = this.#decoder.decode(data);
    if (!outcome) return;
    this.#heard = this.context.clock.monotonic();
    if ("problem" in outcome) return this.#feed.fail(outcome.problem);
    if (outcome.repeated && this.#heard - this.#published < CONFIRM_EVERY) return;
    this.#published = this.#heard;
    this.#feed.publish(outcome.decoded);
  }

  /** Says why nothing can be received, or with undefined that it can again. */
  setDeaf(reason: string | undefined): void {
    if (reason) this.#feed.down(reason);
    else if (this.#deaf) this.#feed.fail("Listening again. It has not been heard yet.");
    [this.#deaf, this.#heard, this.#published] = [reason, this.context.clock.monotonic(), -Infinity];
  }

  async watch(): Promise<void> {
    const { clock, signal } = this.context;
    for (; !signal.aborted; await sleep(clock, 1000, signal)) {
      this.#thisSecond = 0;
      if (!this.#deaf && clock.monotonic() - this.#heard > PATIENCE) {
        this.#feed.down("It is not heard. Is it in range, with Instant Readout switched on, and the address right?");
      }
    }
  }
}

async function scanLocally(config: BleConfig, context: SourceContext): Promise<void> {
  const { pool = new Pool(), clock, signal } = context;
  const listener = new Listener(config, config.address, context);
  const { sharedScan } = await import("../../transport/bluez.ts");
  const scan = sharedScan(pool, config.adapter, clock, signal);
  const stop = scan.listen({
    onProblem: (problem) => listener.setDeaf(problem),
    onSighting({ address, manufacturerData, cached }) {
      const data = address === config.address && !cached && manufacturerData.get(VICTRON_COMPANY);
      if (data) listener.take(data);
    },
  });
  await listener.watch();
  stop();
}

async function followRelay(config: BleConfig, context: SourceContext): Promise<void> {
  const broker = brokerOf({ ...config, connect: config.connect! });
  const listener = new Listener(config, `${config.address} through ${formatBroker(broker)}`, context);
  const { runSubscriber } = await import("../broker_source.ts");
  await Promise.all([
    listener.watch(),
    runSubscriber(broker, {
      async begin(connection) {
        listener.setDeaf(undefined);
        await connection.subscribe([config.topic ?? defaultTopic(config.address)]);
      },
      take(message) {
        const data = relayedData(message, config.address);
        if (data) listener.take(data);
      },
      down: (reason) => listener.setDeaf(reason),
    }, context),
  ]);
}

export const runVictronBle: RunSources<BleConfig> = eachSource((config, context) =>
  (config.connect ? followRelay : scanLocally)(config, context)
);

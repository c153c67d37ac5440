// A broker, with a plug for each job and a thermometer behind it.
import { TransportError } from "../../lib/transport/byte_stream.ts";
import type { connectBroker } from "../../lib/transport/mqtt.ts";
import { SECOND } from "../../lib/util/duration.ts";
import { type Life, never } from "./life.ts";
import type { Plant } from "./plant.ts";
import type { Job, Relay, Wiring } from "./relays.ts";
import type { Stage } from "./stage.ts";

export const THERMOMETER_TOPIC = "tele/tank/TEMPERATURE";
export const topicsOf = (job: Job) => ({ state: `stat/${job}/POWER`, command: `cmnd/${job}/POWER` });
const REPORT_EVERY = 15 * SECOND;

interface Client {
  life: Life;
  topics: string[];
  take(topic: string, payload: string): void;
  end(why: string): void;
}

export class MqttDevices {
  #clients = new Set<Client>();
  #plugs: Relay[];
  #freeAt = 0;

  constructor(private stage: Stage, private wiring: Wiring, plant: Plant) {
    this.#plugs = wiring.relays.filter(({ place }) => place.on === "plug");
    // Other plugs speak only of a change, or when spoken to.
    const arePlugsTalkative = stage.dice.chance(0.5);
    const faultCode = stage.dice.pick([-127, -3276.8]);
    stage.time.repeat(() => REPORT_EVERY, () => {
      if (!this.#clients.size) return;
      if (arePlugsTalkative) { for (const plug of this.#plugs) this.#report(plug); }
      this.#send(THERMOMETER_TOPIC, String(wiring.thermometer.trouble ? faultCode : plant.temperature));
    });
    for (const plug of this.#plugs) plug.onMove.push((isOrdered) => isOrdered || this.#report(plug));
    wiring.broker.onChange = () => {
      if (wiring.broker.trouble) { for (const client of this.#clients) client.end("The connection was lost"); }
    };
  }

  brokerOf(life: Life): typeof connectBroker {
    return async (_, onMessage, signal) => {
      await this.stage.time.sleep(5);
      if (!life.isAlive) return never();
      if (this.wiring.broker.trouble || signal.aborted) throw new TransportError("No connection");
      const { promise: ended, resolve } = Promise.withResolvers<string>();
      const close = () => client.end("Stopped");
      const client: Client = {
        life,
        topics: [],
        take: (topic, text) => onMessage({ topic, payload: new TextEncoder().encode(text), retained: false }),
        end: (why) => {
          this.#clients.delete(client);
          signal.removeEventListener("abort", close);
          if (life.isAlive) resolve(why);
        },
      };
      this.#clients.add(client);
      signal.addEventListener("abort", close);
      return {
        ended,
        close,
        subscribe: (topics) => Promise.resolve(void client.topics.push(...topics)),
        publish: (topic, payload) =>
          Promise.resolve(void (this.#clients.has(client) && life.mayAct() && this.#command(topic, payload))),
      };
    };
  }

  #command(topic: string, payload: string): void {
    const { stage: { time, dice }, wiring: { plugs } } = this;
    const plug = this.#plugs.find(({ job }) => topicsOf(job).command === topic)!;
    const arrive = plug.order(payload === "ON");
    this.#freeAt = Math.max(this.#freeAt, time.now + (plugs.trouble === "slow" ? dice.span(200, 9 * SECOND) : 30));
    time.after(this.#freeAt - time.now, () => {
      arrive(!plugs.trouble || plugs.trouble === "slow");
      this.#report(plug);
    });
  }

  #report({ job, isClosed }: Relay): void {
    this.#send(topicsOf(job).state, isClosed ? "ON" : "OFF");
  }

  #send(topic: string, payload: string): void {
    const { trouble } = this.wiring.plugs;
    if (trouble === "gone" || trouble === "silent") return;
    for (const client of this.#clients) {
      if (!client.life.isAlive) this.#clients.delete(client);
      else if (client.topics.includes(topic)) client.take(topic, payload);
    }
  }
}

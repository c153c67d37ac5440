import { brokerOf } from "../../transport/broker_fields.ts";
import type { MqttMessage } from "../../transport/broker.ts";
import { TransportError } from "../../transport/byte_stream.ts";
import { connectBroker, type MqttConnection } from "../../transport/mqtt.ts";
import { sleep } from "../../util/clock.ts";
import { MINUTE, SECOND } from "../../util/duration.ts";
import { labelOf } from "../../util/words.ts";
import type { MqttOutputConfig } from "./config.ts";
import { isChosen, type OutputContext, type RunOutput } from "../output.ts";
import { MqttCommands } from "./commands.ts";
import { commandDiscovery, discoveryOf } from "./discovery.ts";
import { Entities } from "./entities.ts";
import { Publisher } from "./publisher.ts";
import { VenusRole } from "./venus_role.ts";
import { portalOf, venusValues } from "./venus_topics.ts";

const DEFAULT_INTERVAL = 5 * SECOND;
/** Values are not retained, so that none outlives its truth. A late subscriber waits this long at most. */
const REPEAT_EVERY = MINUTE;
const RETRY_AFTER = 3 * SECOND;
const SLOW = 3 * SECOND;
/** Home Assistant's word for a value that is not known. */
const UNKNOWN = "None";

/** One connection. What waits for a slow broker is the newest value of each metric, and never more. */
class Session {
  #configs: Publisher;
  #availability: Publisher;
  #values: Publisher;
  #venus?: VenusRole;
  #commands?: MqttCommands;
  #due = 0;
  #repeatDue = 0;
  /** A text's entity must not turn into a number's and back whenever its value is missing. */
  #discovered = new Map<string, { path: string; payload: string }>();

  constructor(
    private config: MqttOutputConfig,
    private base: string,
    private connection: MqttConnection,
    private entities: Entities,
    private context: OutputContext,
  ) {
    this.#configs = new Publisher(connection, { retain: true, gone: "" });
    this.#availability = new Publisher(connection, { retain: true, gone: "" });
    this.#values = new Publisher(connection, { retain: false, gone: UNKNOWN });
    const { obey } = context.site;
    if (config.commands && obey) this.#commands = new MqttCommands(base, connection, obey, `MQTT output ${config.id}`);
    const portal = config.venus === true ? portalOf(context.site.id) : config.venus;
    if (portal) this.#venus = new VenusRole(portal, connection, context.clock);
  }

  async begin(): Promise<void> {
    if (this.config.home_assistant) await this.connection.subscribe([`${this.config.home_assistant}/status`]);
    await this.#venus?.begin();
    await this.#commands?.begin();
  }

  take(message: MqttMessage): void {
    this.#venus?.take(message);
    const isControl = (id: string) =>
      Boolean(this.context.site.bus.panel?.controls.some((control) => control.id === id));
    this.#commands?.take(message, isControl).then(() => message.topic.endsWith("/set") && (this.#due = 0));
    if (
      message.topic !== `${this.config.home_assistant}/status` || new TextDecoder().decode(message.payload) !== "online"
    ) return;
    for (const publisher of [this.#configs, this.#availability]) publisher.repeat();
    this.#due = this.#repeatDue = 0;
  }

  /** Once a second. */
  async round(): Promise<void> {
    const { config, base, context: { site, clock } } = this;
    await this.#venus?.round(() => venusValues(site.bus.state(), (id) => isChosen(config, id, site.bus.privacy)));
    const [now, interval] = [clock.monotonic(), config.interval ?? DEFAULT_INTERVAL];
    if (now < this.#due) return;
    this.#due = now + interval - SECOND / 2;
    if (now >= this.#repeatDue) this.#values.repeat(), this.#repeatDue = now + REPEAT_EVERY;

    const state = site.bus.state();
    const entities = this.entities.of(state);
    const configs = (config.home_assistant ? entities : []).map((entity): [string, string] => {
      const { name, kind } = state.devices[entity.device];
      const deviceName = name === entity.device ? labelOf(name) : name;
      const id = `${entity.device}.${entity.quantity}`;
      if (entity.value !== null || !this.#discovered.has(id)) {
        const expiry = 3 * Math.max(interval, REPEAT_EVERY) / SECOND;
        this.#discovered.set(id, discoveryOf(entity, { site: site.id, base, deviceName, kind, expiry }));
      }
      const { path, payload } = this.#discovered.get(id)!;
      return [`${config.home_assistant}/${path}`, payload];
    });
    for (
      const { path, payload } of config.home_assistant && this.#commands
        ? commandDiscovery(state, site.id, base, entities)
        : []
    ) {
      configs.push([`${config.home_assistant}/${path}`, payload]);
    }
    const statuses = entities.map((
      { device },
    ): [string, string] => [`${base}/${device}`, state.devices[device].status === "online" ? "online" : "offline"]);
    // Home Assistant subscribes only once it has read a config, so values go again a moment later.
    if (await this.#configs.publish(new Map(configs))) [this.#due, this.#repeatDue] = [0, 0];
    await this.#availability.publish(new Map([...statuses, [base, "online"]]));
    await this.#values.publish(
      new Map(
        entities.map(({ device, quantity, value }) => [`${base}/${device}/${quantity}`, String(value ?? UNKNOWN)]),
      ),
    );
  }
}

export const runMqttOutput: RunOutput<MqttOutputConfig> = async (config, context) => {
  const { site, clock, signal, report } = context;
  const base = config.topic?.replace(/\/+$/, "") ?? `skerry/${site.id}`;
  const entities = new Entities(
    site.bus,
    (id) => isChosen(config, id, site.bus.privacy),
    Boolean(config.home_assistant),
  );
  const unsubscribe = site.bus.subscribe(`output ${config.id}`, entities.listener);
  for (; !signal.aborted; await sleep(clock, RETRY_AFTER, signal)) {
    let connection: MqttConnection | undefined;
    let session: Session | undefined;
    let ended: string | undefined;
    try {
      // Stopping drops the connection without a goodbye, so the broker sends the will then too.
      const will = { topic: base, payload: "offline" };
      connection = await connectBroker(brokerOf(config), (message) => session?.take(message), signal, will);
      connection.ended.then((reason) => ended = reason);
      await (session = new Session(config, base, connection, entities, context)).begin();
      for (; !ended && !signal.aborted; await sleep(clock, SECOND, signal)) {
        const cancel = clock.after(SLOW, () => report({ reason: "The broker is slow to take what it is sent" }));
        await session.round().finally(cancel);
        report({ sent: true });
      }
    } catch (error) {
      ended = error instanceof TransportError ? error.message : `Unexpected fault (${(error as Error).name})`;
    }
    connection?.close();
    report({ reason: ended });
  }
  unsubscribe();
};

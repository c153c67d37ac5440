import { brokerOf } from "../../transport/broker_fields.ts";
import { MAX_NAME_LENGTH } from "../../model/reading.ts";
import { formatBroker, type MqttMessage } from "../../transport/broker.ts";
import { Broadcast } from "../../util/broadcast.ts";
import { formatDuration, SECOND } from "../../util/duration.ts";
import { DeviceFeed } from "../device_feed.ts";
import { Identities } from "../identities.ts";
import type { SourceContext } from "../source.ts";
import type { MqttConfig } from "./config.ts";
import { decodeMessage, deviceId, type Found, matchTopic } from "./decoder.ts";
import { MqttDevice } from "./device.ts";
import { saysOnline } from "./payload.ts";

const MAX_DEVICES = 200;
const MAX_METRICS = 2000;
const MAX_REMEMBERED = 1000;
const MAX_LABEL_LENGTH = 200;

/** The devices of one source: its own, and one for each thing that its wildcards match. */
export class MqttDevices {
  /** By label. The source's own has "", and stands for the others until there is one. */
  #devices = new Map<string, MqttDevice>();
  #metrics = 0;
  /** The values in each live message of the source's own device. */
  readonly heard = new Broadcast<Found["values"]>();
  #identities: Identities;
  /** Until then, a sensor that reports seldom is not missed for having said nothing since the start. */
  #firstDue?: number;

  constructor(private config: MqttConfig, private context: SourceContext) {
    this.#identities = context.identities ?? new Identities();
    this.#device("");
    const isSensor = config.kind === "sensor" || config.kind === "tank";
    if (config.hold && isSensor && context.sink.asleep) this.#firstDue = context.clock.monotonic() + config.hold;
  }

  /** Called for each connection to the broker. */
  subscribing(): void {
    if (this.#firstDue === undefined) return;
    for (const { feed } of this.#unheard()) feed.asleep("Waiting for its first message");
  }

  take({ topic, payload, retained }: MqttMessage): void {
    const { availability, topics, relays = {} } = this.config;
    // A wildcard may bring back our own command, which is no word from the relay.
    if (Object.values(relays).some((relay) => relay.topic === topic)) return;
    const about = availability && matchTopic(availability, topic);
    if (!about) {
      return decodeMessage(topics, topic, payload).forEach((found) => this.#takeFound(found, topic, retained));
    }
    if (saysOnline(payload) !== false) return;
    for (const [label, device] of this.#devices) {
      // Without a wildcard, it is the one device or a bridge that speaks.
      if (!about.length || label === about.join("/")) device.down("The broker says that it is offline");
    }
  }

  doubt = (quantity: string, toldOn: boolean): void => this.#devices.get("")?.doubt(quantity, toldOn);

  flush(): void {
    if (this.context.clock.monotonic() > (this.#firstDue ?? Infinity)) {
      this.#firstDue = undefined;
      for (const device of this.#unheard()) device.down(`No message for ${formatDuration(this.config.hold!)}`);
    }
    for (const device of this.#devices.values()) device.flush();
  }

  down(reason: string): void {
    for (const device of this.#devices.values()) device.down(reason);
  }

  #unheard(): MqttDevice[] {
    return [...this.#devices.values()].filter(({ everHeard }) => !everHeard);
  }

  #takeFound(found: Found, topic: string, retained: boolean): void {
    const fits = Object.keys(found.values).length > 0;
    const known = this.#devices.get(found.label);
    if (!known && fits && (this.#devices.size >= MAX_DEVICES || found.label.length > MAX_LABEL_LENGTH)) {
      return this.#device("").feed.down(
        `Its topics match more than the limit of ${MAX_DEVICES} devices, or one too long`,
      );
    }
    const device = fits ? this.#device(found.label) : known ?? this.#devices.get("");
    if (!retained && (fits || (known && found.problem))) {
      const before = device!.quantities;
      device!.take(found, MAX_METRICS - this.#metrics, topic);
      this.#metrics += device!.quantities - before;
      if (!found.label) this.heard.send(found.values);
    } else if (device && !device.everHeard) {
      const problem = found.problem ?? "Messages come, but hold none of the values in the config";
      const reason = fits ? "Only a retained message has come, whose age is unknown. Waiting for a new one." : problem;
      if (fits && this.#firstDue !== undefined) device.feed.asleep(reason);
      else device.feed.fail(reason);
    }
  }

  #device(label: string): MqttDevice {
    const known = this.#devices.get(label);
    if (known) return known;
    const own = this.#devices.get("");
    if (own && !own.everHeard && this.#devices.size === 1) {
      own.feed.retire();
      this.#devices.delete("");
    }
    const { id, name, kind, hold, interval } = this.config;
    const feed = new DeviceFeed({
      id: label ? this.#idOf(label) : id,
      name: [name, label].filter(Boolean).join(" ").slice(0, 80).toWellFormed() || undefined,
      kind,
      address: `${formatBroker(brokerOf(this.config))} ${label}`.trim(),
      interval: hold ? SECOND : interval,
    }, this.context);
    return this.#devices.getOrInsert(label, new MqttDevice(feed, hold, this.context.clock));
  }

  /** "Cabin plug" and "cabin-plug" give one name. The first keeps it, in later runs too, and the other gets a number. */
  #idOf(label: string): string {
    const kind = `mqtt ${this.config.id}`;
    const known = this.#identities.all<{ label: string }>(kind);
    let id = [...known].find(([, identity]) => identity.label === label)?.[0];
    const isTaken = (id: string) =>
      id === this.config.id || known.has(id) || this.#devices.values().some(({ feed }) => feed.id === id);
    const base = deviceId(this.config.id, label);
    for (let n = 1; !id; n++) {
      const numbered = n > 1 ? `${base.slice(0, MAX_NAME_LENGTH - 5)}_${n}` : base;
      if (!isTaken(numbered)) id = numbered;
    }
    if (known.size < MAX_REMEMBERED) this.#identities.set(kind, id, { label });
    return id;
  }
}

import type { MqttMessage } from "../../transport/broker.ts";
import type { MqttConnection } from "../../transport/mqtt.ts";
import type { Clock } from "../../util/clock.ts";
import type { VenusConfig } from "./config.ts";
import { Gx } from "./gx.ts";
import { SERVICE_NAMES, type ServiceName } from "./services.ts";

/** The GX stops 60 s after the last one. */
const KEEPALIVE_EVERY = 25_000;
const QUIET_KEEPALIVE = JSON.stringify({ "keepalive-options": ["suppress-republish"] });
/** Its heartbeat comes every 3 s. After this long, what it last said is no longer vouched for. */
const VOUCHES_FOR = 6500;
const PROD_AFTER = 3500;
const GONE_AFTER = 12_000;
const REPUBLISH_PATIENCE = 4000;
/** A republish is thousands of messages for everyone on the broker, so it is not asked for without end. */
const MAX_REPUBLISH_TRIES = 3;
const PORTAL_WAIT = 300;

/** One connection to a GX's broker: finds the portal id, asks for everything once, and keeps the changes coming. */
export class GxSession {
  gx: Gx;
  #portal?: string;
  #offered = new Set<string>();
  #subscribed = false;
  #refusal?: string;
  #since: number;
  #heard = -Infinity;
  #keptAlive = -Infinity;
  #lastSent = -Infinity;
  #republish = { asked: -Infinity, tries: 0, done: false };
  #wanted: ServiceName[];
  /** For each path that has been written: whether the GX has published it since. */
  #answered = new Map<string, boolean>();

  constructor(private config: VenusConfig, private connection: MqttConnection, private clock: Clock) {
    this.#wanted = (config.services ?? SERVICE_NAMES).filter((name) => !config.ignore?.includes(name));
    this.gx = new Gx(this.#wanted);
    this.#since = clock.monotonic();
  }

  begin(): Promise<void> {
    return this.config.portal ? this.#follow(this.config.portal) : this.connection.subscribe(["N/+/system/0/Serial"]);
  }

  /** Whether the GX has been heard so lately that its unchanged values still hold. */
  get live(): boolean {
    return this.clock.monotonic() - this.#heard <= VOUCHES_FOR;
  }

  take({ topic, payload, retained }: MqttMessage): void {
    const [, portal, rest] = /^N\/([\w-]{1,64})\/(.+)$/.exec(topic) ?? [];
    if (!this.#portal && portal && payload.length && this.#offered.size < 2) this.#offered.add(portal);
    // A retained message says nothing of the GX as it is now.
    if (!portal || portal !== this.#portal || retained) return;
    const now = this.clock.monotonic();
    // Back after a silence, perhaps kept alive by another client, with changes that we have missed.
    if (now - this.#heard > GONE_AFTER && now - this.#republish.asked > 1000) this.#republish.asked = -Infinity;
    this.#heard = now;
    if (this.#answered.has(rest)) this.#answered.set(rest, true);
    if (rest === "full_publish_completed") this.#republish.done = this.#republish.asked > -Infinity;
    else this.gx.take(rest, payload, now);
  }

  /** Gives a function that says whether the GX has published the path since. Only a change is published unasked. */
  write(path: string, value: number): () => boolean {
    this.#answered.set(path, false);
    this.connection.publish(`W/${this.#portal}/${path}`, JSON.stringify({ value })).catch(() => {});
    this.#send(path, "");
    return () => this.#answered.get(path)!;
  }

  /** Called several times a second. Sends what is due, and returns what is wrong, if anything. */
  tend(): string | undefined {
    const now = this.clock.monotonic();
    if (!this.#portal) return this.#choosePortal(now);
    if (!this.#subscribed) return this.#refusal;
    const silence = now - this.#heard;
    if (silence > GONE_AFTER) {
      if (this.gx.services.size) this.gx = new Gx(this.#wanted);
      Object.assign(this.#republish, { tries: 0, done: false });
    }
    const { asked, tries, done } = this.#republish;
    const prod = silence > PROD_AFTER && now - this.#lastSent > PROD_AFTER;
    if (!done && tries < MAX_REPUBLISH_TRIES && now - asked > REPUBLISH_PATIENCE * Math.max(1, tries)) {
      this.#republish = { asked: now, tries: tries + 1, done };
      this.#send("keepalive", "");
    } else if (now - this.#keptAlive > KEEPALIVE_EVERY) this.#send("keepalive", QUIET_KEEPALIVE);
    // Any firmware answers this, with or without a heartbeat.
    else if (prod) this.#send("system/0/Serial", "");
    if (silence <= GONE_AFTER || now - this.#since <= VOUCHES_FOR) return undefined;
    return `The broker answers, but the GX does not.${this.config.portal ? ` Is "portal" right?` : ""}`;
  }

  #choosePortal(now: number): string | undefined {
    if (this.#offered.size > 1) return `Several GX devices use this broker. Choose one with "portal".`;
    const [only] = this.#offered;

    if (only && now - this.#since > PORTAL_WAIT) this.#follow(only).catch((error) => this.#refusal = error.message);
    return only || now - this.#since < PROD_AFTER
      ? undefined
      : `No GX is on this broker. If there is one, set "portal".`;
  }

  async #follow(portal: string): Promise<void> {
    this.#portal = portal;
    // Not all of N/<portal>/#, whose settings alone are thousands of messages.
    const system = this.#wanted.includes("system") ? [] : ["system/0/Serial"];
    const topics = ["heartbeat", "full_publish_completed", ...system, ...this.#wanted.map((name) => `${name}/#`)];
    await this.connection.subscribe(topics.map((topic) => `N/${portal}/${topic}`));
    this.#subscribed = true;
  }

  #send(path: string, payload: string): void {
    this.#lastSent = this.clock.monotonic();
    if (path === "keepalive") this.#keptAlive = this.#lastSent;
    // If it fails, the connection has ended, and says so itself.
    this.connection.publish(`R/${this.#portal}/${path}`, payload).catch(() => {});
  }
}

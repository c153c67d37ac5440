// A machine that runs Skerry with real history files: the site's Pi, or the display's server.
import { loadSettings } from "../../../lib/config/load_settings.ts";
import type { Transports } from "../../../lib/sources/source.ts";
import { SqliteStore } from "../../../lib/store/sqlite/sqlite_store.ts";
import type { Stores } from "../../../lib/store/store_thread.ts";
import { every } from "../../../lib/util/clock.ts";
import { SECOND } from "../../../lib/util/duration.ts";
import { type Running, serve, type Surroundings } from "../../../serve.ts";
import { Life } from "../life.ts";
import type { Stage } from "../stage.ts";
import { SETTINGS } from "./instant_files.ts";

const PASSWORD = "simulated-owner";
const UPKEEP_EVERY = 10 * SECOND;
const PEER = { remoteAddr: { hostname: "127.0.0.1" } } as Deno.ServeHandlerInfo<Deno.NetAddr>;

export interface HostSetting {
  name: string;
  folder: string;
  variables: Record<string, string>;
  /** The true time at which the world begins. */
  epoch: number;
  configText(): string;
  transportsOf(life: Life): Transports;
}

export class Host {
  life?: Life;
  #site?: { running: Running; handler: Deno.ServeHandler; since: number };
  #stores: SqliteStore[] = [];

  constructor(private stage: Stage, private setting: HostSetting) {}

  /** Negative while it is not serving. */
  get upFor(): number {
    return this.#site ? this.stage.time.now - this.#site.since : -1;
  }

  async start(): Promise<void> {
    const { stage, setting: { name, folder, epoch, configText, transportsOf } } = this;
    const life = this.life = new Life(stage.time, () => Math.floor(epoch + stage.time.now));
    const variables = {
      ...this.setting.variables,
      SKERRY_CONFIG: SETTINGS,
      SKERRY_DATA: folder,
      SKERRY_PASSWORD: PASSWORD,
    };
    const load = () => loadSettings(variables, undefined, (file) => file === SETTINGS ? configText() : undefined);
    let handler: Deno.ServeHandler;
    const outside: Surroundings = {
      ...transportsOf(life),
      clock: life.clock,
      log: (line) => /Unexpected fault|TypeError|RangeError|not reloaded/.test(line) && stage.fail("throws", line),
      stores: this.#storesOf(life),
      listen: (_host, _port, given) => {
        handler = given;
        return { url: "http://127.0.0.1/", [Symbol.asyncDispose]: () => Promise.resolve() };
      },
    };
    stage.tell(`The ${name} starts.`);
    stage.time.expectImports(3 * SECOND);
    const running = await serve(load(), { ...outside, loadAgain: load });
    this.#site = { running, handler: handler!, since: stage.time.now };
  }

  async reload(): Promise<void> {
    this.stage.time.expectImports(3 * SECOND);
    await this.#site?.running.reload();
  }

  /** Ends it, and starts it again after `pause`. `meanwhile` may change its files. */
  async restart(how: "is stopped" | "is killed", pause: number, meanwhile?: (folder: string) => void): Promise<void> {
    const { stage, setting: { name, folder } } = this;
    const site = this.#site;
    if (!site) return;
    this.#site = undefined;
    stage.tell(`The ${name} ${how}.`);
    stage.count(how === "is killed" ? "crashes" : "restarts");
    if (how === "is stopped") await site.running.stop();
    await this.end();
    meanwhile?.(folder);
    stage.time.after(pause, () => this.start());
  }

  /** What its stores have confirmed is on disk, as after a kill. That is tested elsewhere. */
  async end(): Promise<void> {
    if (this.life) this.life.isAlive = false;
    await Promise.all(this.#stores.splice(0).map((store) => store.close()));
  }

  /** Undefined while it is not serving. */
  handle(request: Request): Promise<Response> | Response | undefined {
    return this.#site?.handler(request, PEER);
  }

  /** As the owner. Undefined if no answer comes. */
  async get<Answer>(path: string): Promise<Answer | undefined> {
    const life = this.life;
    const response = await this.handle(
      new Request(`http://127.0.0.1/api/v1/${path}`, { headers: { authorization: `Bearer ${PASSWORD}` } }),
    );
    const answer = await response?.json();
    return life?.isAlive && response?.ok ? answer : undefined;
  }

  #storesOf(life: Life): Stores {
    return {
      stop() {},
      open: async (path, options) => {
        const store = new SqliteStore(path, life.clock, options);
        this.#stores.push(store);
        await store.open();
        every(life.clock, UPKEEP_EVERY, async () => {
          while (life.isAlive && await store.upkeep());
        });
        return store;
      },
    };
  }
}

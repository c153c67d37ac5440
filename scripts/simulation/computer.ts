// The Pi: its clock, and the processes that systemd, or an owner without it, starts and ends.
import { startSite } from "../../lib/cli/start_site.ts";
import { ConfigError } from "../../lib/config/mistakes.ts";
import { switchOff } from "../../lib/sites/switch_off.ts";
import type { Store } from "../../lib/store/store.ts";
import { Broadcast } from "../../lib/util/broadcast.ts";
import { MINUTE, SECOND } from "../../lib/util/duration.ts";
import { messageOf, Refusal } from "../../lib/util/errors.ts";
import type { Running, Surroundings } from "../../serve.ts";
import { CONFIG_FILE, DATA_FOLDER, type Disk } from "./disk.ts";
import { gpioChipOf } from "./gpio_chip.ts";
import { Life } from "./life.ts";
import type { ModbusDevices } from "./modbus_devices.ts";
import type { MqttDevices } from "./mqtt_devices.ts";
import type { Phone } from "./phone.ts";
import type { Wiring } from "./relays.ts";
import type { Stage } from "./stage.ts";

const VARIABLES = { SKERRY_CONFIG: CONFIG_FILE, SKERRY_DATA: DATA_FOLDER, SKERRY_PASSWORD: "simulated-owner" };
const UNIT = Deno.readTextFileSync(new URL("../../deploy/skerry.service", import.meta.url));
const UNIT_SWITCHES_OFF = /^ExecStopPost=-?skerry switch-off$/m.test(UNIT);
const HANGING = MINUTE;

/** History has tests of its own, and here would take nearly all of the time. */
const nothing = () => Promise.resolve([]);
const NO_HISTORY = {
  ...Object.fromEntries(
    ["describe", "describeSite", "write", "clockStepped", "devices", "latest", "retain", "close"].map((
      name,
    ) => [name, nothing]),
  ),
  status: () => ({}),
} as unknown as Store;

export type Crash = "is killed" | "is killed by the watchdog" | "loses power";
/** With `ended`, Skerry and its unit have had their say since `since`, and nothing more will be done. */
export type ComputerEvent = { type: "starting" | "refused" } | { type: "ended"; since: number };
export interface Answer {
  status: number;
  text: string;
}

export interface Peripherals {
  disk: Disk;
  wiring: Wiring;
  modbus: ModbusDevices;
  mqtt: MqttDevices;
  phone: Phone;
}

export class Computer {
  readonly events = new Broadcast<ComputerEvent>();
  readonly hasSystemd: boolean;
  /** By how much its clock is ahead, and when that last changed. */
  clockError = { ms: 0, since: -Infinity };
  #life?: Life;
  #site?: { running: Running; since: number; handler: Deno.ServeHandler };
  #isSwitchingOff = false;

  /** `epoch` is the true time at which the world begins. */
  constructor(private stage: Stage, private parts: Peripherals, private epoch: number) {
    this.hasSystemd = stage.dice.chance(0.5);
    parts.disk.mayChange = () => this.#life?.mayAct() ?? false;
  }

  get wallClock(): number {
    return Math.floor(this.epoch + this.stage.time.now + this.clockError.ms);
  }

  /** For how long Skerry has been serving. Negative while it is not. */
  get upFor(): number {
    return this.#site ? this.stage.time.now - this.#site.since : -1;
  }

  setClockError(ms: number): void {
    if (ms === this.clockError.ms) return;
    this.stage.tell(ms ? `The clock is wrong by ${Math.round(ms / SECOND)} s.` : "The clock is set right.");
    this.clockError = { ms, since: this.stage.time.now };
  }

  async start(): Promise<void> {
    const { stage } = this;
    const since = stage.time.now;
    let handler: Deno.ServeHandler;
    const listen: Surroundings["listen"] = (_host, _port, given) => {
      handler = given;
      return { url: "http://127.0.0.1/", [Symbol.asyncDispose]: () => Promise.resolve() };
    };
    stage.tell("Skerry starts.");
    stage.count("starts of Skerry");
    this.events.send({ type: "starting" });
    const outside = { ...this.#spawn(), listen };
    const life = this.#life!;
    const started = await this.#watched(
      "start",
      startSite(VARIABLES, outside).catch((error) => {
        if (!(error instanceof ConfigError || error instanceof Refusal)) throw error;
        stage.tell(`Skerry refuses to start: ${messageOf(error).slice(0, 80)}`);
      }),
    );
    if (!life.isAlive) return;
    if (started) return void (this.#site = { running: started.running, since: stage.time.now, handler: handler! });
    this.events.send({ type: "refused" });
    this.#afterExit(since, stage.dice.span(10 * SECOND, 3 * MINUTE));
  }

  /** As by SIGTERM. It is started again after `pause`. */
  async stop(pause: number): Promise<void> {
    const [site, life, since] = [this.#site, this.#life, this.stage.time.now];
    if (!site) return;
    this.stage.tell("Skerry is asked to stop.");
    this.#site = undefined;
    await this.#watched("stop", site.running.stop());
    if (life!.isAlive) this.#afterExit(since, pause);
  }

  /** At once, or in place of a coming write to the disk or to a relay. */
  crash(how: Crash, pause: number, afterEffects?: number): void {
    const { stage, parts: { disk, wiring } } = this;
    if (!this.#life?.isAlive) return;
    if (afterEffects !== undefined) {
      return void (this.#life.doom = { effects: afterEffects, strike: () => this.crash(how, pause) });
    }
    stage.tell(`Skerry ${how}.`);
    stage.count("crashes");
    this.#end();
    // The watchdog also kills the holders of GPIO lines, which would have driven them low.
    if (how !== "is killed by the watchdog") {
      for (const relay of wiring.relays) if (relay.place.on === "gpio") relay.drop();
    }
    if (how !== "loses power") return this.#afterExit(undefined, pause);
    disk.losePower();
    // A Pi has no clock of its own, and goes on from the last time that it saved.
    this.setClockError(this.clockError.ms - pause - stage.dice.between(0, 30 * MINUTE));
    stage.time.after(pause + stage.dice.span(5 * SECOND, 20 * MINUTE), () => this.setClockError(0));
    this.#next(pause, () => this.start());
  }

  /** As the owner. Undefined if no answer comes. */
  async request(method: string, path: string, body?: object): Promise<Answer | undefined> {
    const [site, life, { time }] = [this.#site, this.#life, this.stage];
    if (!site) return undefined;
    const request = new Request(`http://127.0.0.1/api/v1/${path}`, {
      method,
      headers: { authorization: `Bearer ${VARIABLES.SKERRY_PASSWORD}`, "content-type": "application/json" },
      body: body && JSON.stringify(body),
    });
    const info = { remoteAddr: { hostname: "127.0.0.1" } } as Deno.ServeHandlerInfo<Deno.NetAddr>;
    time.expectImports(100);
    const response = await Promise.race([site.handler(request, info), time.sleep(HANGING)]);
    if (!response && this.#site === site) this.stage.fail("hangs", `${method} ${path} is not answered.`);
    return response && life!.isAlive ? { status: response.status, text: await response.text() } : undefined;
  }

  #spawn(): Surroundings {
    const { stage, parts: { modbus, mqtt, phone, wiring } } = this;
    const life = this.#life = new Life(stage.time, () => this.wallClock);
    stage.time.expectImports(3 * SECOND);
    return {
      clock: life.clock,
      log: (line) => /Unexpected fault|TypeError|RangeError/.test(line) && stage.fail("throws", line),
      network: modbus.networkOf(life),
      connectBroker: mqtt.brokerOf(life),
      openGpio: () => Promise.resolve(gpioChipOf(life, wiring.relays)),
      send: phone.sendOf(life),
      stores: { open: () => Promise.resolve(NO_HISTORY), stop() {} },
    };
  }

  #end(): void {
    this.#life!.isAlive = false;
    this.#site = undefined;
    // What it had begun to import must come to nothing before the next process starts.
    this.stage.time.expectImports(2 * SECOND);
  }

  /** `since` is when Skerry began to end in good order, if it did. */
  #afterExit(since: number | undefined, pause: number): void {
    const { time } = this.stage;
    this.#end();
    if (since !== undefined) this.events.send({ type: "ended", since });
    if (!this.hasSystemd || this.#isSwitchingOff) return this.#next(pause, () => this.start());
    this.#next(1500, async () => {
      const [began, outside, life] = [time.now, this.#spawn(), this.#life!];
      this.#isSwitchingOff = true;
      if (UNIT_SWITCHES_OFF) {
        await this.#watched(
          "switch off",
          switchOff(VARIABLES, outside).catch((error) => {
            if (!(error instanceof Refusal)) throw error;
          }),
        );
      }
      if (!life.isAlive) return;
      this.stage.tell("The unit has stopped.");
      this.#afterExit(began, pause);
    });
  }

  #next(pause: number, step: () => void): void {
    this.#isSwitchingOff = false;
    this.stage.time.after(Math.max(1500, pause), step);
  }

  #watched<T>(what: string, work: Promise<T>): Promise<T> {
    return work.finally(this.#life!.clock.after(HANGING, () => this.stage.fail("hangs", `Skerry does not ${what}.`)));
  }
}

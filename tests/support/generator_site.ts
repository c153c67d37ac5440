import assert from "node:assert/strict";
import { ModbusSimulator } from "../../lib/sim/modbus_simulator.ts";
import { exists } from "../../lib/util/files.ts";
import { freePort, tempFolder, until } from "./helpers.ts";
import { asOwner, Site } from "./site.ts";
import { Receiver } from "./watched_site.ts";

/** A Modbus board with a state of charge at address 0, and relays at 20 and 21. */
export class RelayBoard {
  port = freePort();
  words = Object.assign(Array(22).fill(0), { 0: 25 });
  /** Those that it has carried out, as "address=value". */
  writes = [];
  /** It answers this many more writes with "busy". */
  busyFor = 0;
  /** It neither answers nor carries out this many more writes. */
  deafFor = 0;
  #server;

  constructor() {
    this.plugIn();
  }

  plugIn() {
    this.#server = new ModbusSimulator(({ address, count, words }) => {
      if (!words) return this.words.slice(address, address + count);
      if (this.busyFor) return (this.busyFor--, { exception: 6 });
      if (this.deafFor) return void this.deafFor--;
      this.writes.push(`${address}=${words[0]}`);
      this.words[address] = words[0];
      return [];
    }, { port: this.port });
  }

  /** Its relays stay as they are. */
  unplug() {
    this.#server[Symbol.dispose]();
  }

  isClosed(address = 20) {
    return this.words[address] === 1;
  }

  /** How often a relay has been told to close. */
  get closings() {
    return this.writes.filter((write) => write.endsWith("=1")).length;
  }

  source(address = 20) {
    const registers = { soc: { address: 0 }, relay: { address, writable: true } };
    const connect = `tcp://127.0.0.1:${this.port}`;
    return { id: "io", type: "modbus", connect, interval: "200ms", timeout: "5s", registers };
  }

  [Symbol.dispose]() {
    this.unplug();
  }
}

/** A GPIO chip that is a folder, for a site that is started with `env`. */
export function gpioChip() {
  const folder = tempFolder();
  for (const tool of ["gpioset", "gpioget"]) {
    Deno.symlinkSync(`${import.meta.dirname}/fake_gpio.py`, `${folder.path}/${tool}`);
  }
  return {
    ...folder,
    env: { PATH: `${folder.path}:${Deno.env.get("PATH")}`, FAKE_GPIO: folder.path, FAKE_GPIOD: "2.2.1" },
    level: (line) => exists(`${folder.path}/${line}`) ? Deno.readTextFileSync(`${folder.path}/${line}`) : undefined,
  };
}

export const GENERATOR = {
  id: "gen",
  type: "generator",
  switch: "io.relay",
  start: "io.soc < 30",
  stop: "io.soc > 80",
  on_boot: "resume",
  min_rest: 0,
};

/** Skerry as a process, with a generator on a board's relay, a battery at 25 %, and a phone that alarms reach. */
export class GeneratorSite extends Site {
  board = new RelayBoard();
  phone = new Receiver();

  constructor(env) {
    super({}, env);
    this.configure();
  }

  /** One whose generator runs. */
  static async running() {
    const site = new GeneratorSite();
    try {
      return await site.run();
    } catch (error) {
      await site[Symbol.asyncDispose]();
      throw error;
    }
  }

  async run() {
    await this.start();
    await this.untilValue("io.soc", 25);
    assert.equal((await this.tell("gen/arm")).status, 200);
    await this.untilValue("gen.state", "running");
    return this;
  }

  /** Saves the usual config, with these of its keys replaced. */
  configure(changes) {
    const notifiers = [{ id: "phone", type: "webhook", url: this.phone.url }];
    const config = { sources: [this.board.source()], controls: [GENERATOR], notifiers, ...changes };
    this.write("skerry.yaml", JSON.stringify(config));
  }

  /** Takes the generator and its board out of the config. */
  removeGenerator() {
    this.configure({ sources: [], controls: [] });
  }

  tell(command, headers = asOwner) {
    return this.call(`controls/${command}`, { method: "POST", headers });
  }

  /** The first letter that the phone has had about this alarm. */
  letter(alarm, state = "raised") {
    return this.phone.requests.find(({ body }) => body.alarm === alarm && body.state === state)?.body;
  }

  untilTold(alarm, state = "raised") {
    return until(`the phone hears that ${alarm} is ${state}`, () => this.letter(alarm, state));
  }

  get hasRelayOnRecord() {
    return exists(`${this.path}/data/relays.json`);
  }

  async untilOpen() {
    await until("the relay is open, and off the record", () => !this.board.isClosed() && !this.hasRelayOnRecord);
  }

  async [Symbol.asyncDispose]() {
    // A relay that a test has left out of reach would hold up an orderly stop.
    await this.server?.stop("SIGKILL");
    await super[Symbol.asyncDispose]();
    this.board[Symbol.dispose]();
    await this.phone[Symbol.asyncDispose]();
  }
}

/** One test whose cases, by name, run side by side, since each mostly waits. */
export function testTogether(name, cases) {
  const shared = { sanitizeOps: false, sanitizeResources: false, sanitizeExit: false };
  Deno.test(name, async (t) => {
    await Promise.all(Object.entries(cases).map(([name, fn]) => t.step({ name, fn, ...shared })));
  });
}

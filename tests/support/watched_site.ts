import { DeliveryError } from "../../lib/alarms/notifiers/letter.ts";
import { DataBus } from "../../lib/bus/data_bus.ts";
import { parseConfig } from "../../lib/config/parse_config.ts";
import { AlarmOffice } from "../../lib/sites/alarm_office.ts";
import { Duties } from "../../lib/sites/duties.ts";
import { Lookout } from "../../lib/sites/lookout.ts";
import { FakeClock } from "./fake_clock.ts";
import { tempFolder } from "./helpers.ts";

export const configOf = (yaml, variables = {}) => parseConfig("skerry.yaml", yaml, new Map(Object.entries(variables)));

/** A site's derived metrics, alarms and outbox on real files and a clock that the test moves. */
export class WatchedSite {
  folder = tempFolder();
  /** What each device reads every second, by id. Without an entry it is silent. */
  reads = {};
  /** By notifier id: what makes its deliveries fail. */
  faults = {};
  /** By device id: what writes to it. */
  ports = {};
  sent = [];
  history = { saving: true };
  #stop;

  /** `devices` gives the kind of each, by id. An id such as gx_tank_1 belongs to the source gx. */
  constructor(yaml, devices = {}, start = "2026-03-02T02:00:00Z") {
    Object.assign(this, { yaml, devices, clock: new FakeClock(start) });
    this.#start();
  }

  #start() {
    const { clock } = this;
    const config = configOf(this.yaml);
    const send = ({ id }, letter) =>
      this.faults[id] === "hangs"
        ? new Promise(() => {})
        : this.faults[id]
        ? Promise.reject(new DeliveryError("It is down", this.faults[id]))
        : Promise.resolve(void this.sent.push({ to: id, arrived: clock.now(), ...letter }));
    this.office = new AlarmOffice(this.folder.path, clock, () => {}, send);
    this.office.outbox.configure(config.notifiers);
    this.bus = new DataBus("cabin", clock, () => {});
    for (const [id, kind] of Object.entries(this.devices)) {
      this.bus.describe({ id, name: id, kind, interval: 1000, address: "here", quantities: {} });
    }
    this.alarms = this.office.open(() => config.site, this.bus, true);
    const sourceOf = (id) => id in this.devices ? id.split("_")[0] : undefined;
    this.duties = new Duties({
      bus: this.bus,
      portOf: (id) => this.ports[id],
      dataFolder: this.folder.path,
      clock,
      log() {},
    });
    this.ready = this.duties.configure(config);
    this.lookout = new Lookout(config, {
      duties: () => this.duties.all(),
      bus: this.bus,
      alarms: this.alarms,
      clock,
      sourceOf,
      history: () => this.history,
    });
    this.#stop = new AbortController();
    this.lookout.run(this.#stop.signal);
  }

  /** As after a power cut: nothing gets to tidy up. */
  restart() {
    this.#stop.abort();
    this.clock = new FakeClock(new Date(this.clock.now()).toISOString());
    this.#start();
  }

  async run(seconds, reads = {}) {
    await this.ready;
    Object.assign(this.reads, reads);
    for (let i = 0; i < seconds; i++) {
      for (const [device, values] of Object.entries(this.reads)) {
        if (values) this.bus.publish({ device, time: this.clock.now(), values });
      }
      await this.clock.advance(1000);
    }
  }

  value(metric) {
    return this.bus.state().metrics[metric]?.value;
  }

  alarm(id) {
    return this.alarms.list().find((alarm) => alarm.id === id);
  }

  /** What has been delivered since the last call, as "alarm state". */
  news() {
    return this.sent.splice(0).map(({ alarm, state, repeat }) => `${alarm} ${repeat ? "repeated" : state}`);
  }

  [Symbol.dispose]() {
    this.#stop.abort();
    this.folder[Symbol.dispose]();
  }
}

/** A web service on loopback that records its requests. `answer` may be changed. */
export class Receiver {
  requests = [];
  answer = () => new Response("ok");

  constructor(port = 0) {
    this.server = Deno.serve({ hostname: "127.0.0.1", port, onListen() {} }, async (req) => {
      const [url, text] = [new URL(req.url), await req.text()];
      this.requests.push({
        path: url.pathname,
        query: Object.fromEntries(url.searchParams),
        headers: Object.fromEntries(req.headers),
        body: text && JSON.parse(text),
      });
      return this.answer(url);
    });
    this.url = `http://127.0.0.1:${this.server.addr.port}`;
  }

  [Symbol.asyncDispose]() {
    return this.server.shutdown();
  }
}

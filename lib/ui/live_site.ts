import { type Signal, signal } from "@preact/signals";
import type { Reading } from "../model/reading.ts";
import type { Points, SiteState } from "../model/state.ts";
import { apiUrl, getJson } from "./api.ts";

import { joinPoints } from "./traces.ts";

export const LIVE_SPAN = 600_000;
/** The server speaks at least every five seconds. */
const SILENT_AFTER = 13_000;
const RETRY_AFTER = 2000;
/** All that one request may ask for. */
const MAX_TRACES = 200;
/** A connection may take this long to open on a bad link, before it is tried afresh. */
const OPEN_WITHIN = 60_000;

/** A site as the browser follows it: its state, the charted metrics' last ten minutes, and whether they are live. */
export class LiveSite {
  readonly state: Signal<SiteState>;
  readonly link: Signal<"connecting" | "live" | "lost"> = signal("connecting");
  /** The server's time, moved on every second. The viewer's own clock may be wrong. */
  readonly now: Signal<number>;
  readonly traces = new Map<string, Points>();
  /** How often traces have been fetched, for charts to notice. */
  fills = 0;
  #source?: EventSource;
  #open = false;
  #heard = Date.now();
  #clockOffset: number;
  #filled = "";

  constructor(state: SiteState, private charted: (state: SiteState) => string[]) {
    this.state = signal(state);
    this.now = signal(state.time);
    this.#clockOffset = state.time - Date.now();
  }

  /** Returns a function that stops. */
  follow(): () => void {
    const check = () => this.#check();
    const timer = setInterval(check, 1000);
    // A phone that wakes must not show last night's numbers as live, even for a second.
    document.addEventListener("visibilitychange", check);
    this.#connect();
    return () => {
      clearInterval(timer);
      document.removeEventListener("visibilitychange", check);
      this.#source?.close();
    };
  }

  #connect(): void {
    this.#source?.close();
    const source = this.#source = new EventSource(apiUrl("events", { site: this.state.value.site }));
    [this.#open, this.#heard, this.#filled] = [false, Date.now(), ""];
    const on = <T>(name: string, handle: (data: T) => void) =>
      source.addEventListener(name, ({ data }) => {
        [this.#open, this.#heard] = [true, Date.now()];
        handle(JSON.parse(data));
        this.link.value = "live";
        this.#fill();
      });
    on<SiteState>("state", (state) => this.#replace(state));
    on<Reading[]>("readings", (readings) => this.#apply(readings));
    on<{ time: number }>("ping", ({ time }) => this.#setClock(time));
    // EventSource gives up for good on a proxy's 502, so retrying is not left to it.
    source.onerror = () => {
      source.close();
      this.#heard = Date.now();
      this.link.value = "lost";
    };
  }

  #check(): void {
    this.now.value = Date.now() + this.#clockOffset;
    const silence = Date.now() - this.#heard;
    const closed = this.#source?.readyState === EventSource.CLOSED;
    if (silence > SILENT_AFTER) this.link.value = "lost";
    if (silence < 0 || silence > (closed ? RETRY_AFTER : this.#open ? SILENT_AFTER : OPEN_WITHIN)) this.#connect();
  }

  #setClock(serverTime: number): void {
    this.#clockOffset = serverTime - Date.now();
    this.now.value = serverTime;
  }

  #replace(state: SiteState): void {
    for (const [id, trace] of this.traces) {
      const [was, is] = [this.state.value, state].map(({ metrics }) => metrics[id]?.unit);
      if (was && is && was !== is) trace.time.length = trace.value.length = 0;
    }
    this.#setClock((this.state.value = state).time);
  }

  #apply(readings: Reading[]): void {
    const metrics = { ...this.state.value.metrics };
    for (const { device, time, values } of readings) {
      if (time > this.now.value + 5000) this.#setClock(time);
      for (const [quantity, value] of Object.entries(values)) {
        const id = `${device}.${quantity}`;
        // A new metric, a change in staleness or a clock set back each bring a state event of their own.
        if (!metrics[id] || (time < metrics[id].time && metrics[id].time < this.now.value + 5000)) continue;
        metrics[id] = { ...metrics[id], value, time };
        const trace = this.traces.get(id);
        if (!trace) continue;
        // The site's clock has been set back.
        if (time < trace.time.at(-1)! - 5000) trace.time.length = trace.value.length = 0;
        // However fast a sender is, a second has one point.
        if (Math.floor(time / 1000) <= Math.floor(trace.time.at(-1)! / 1000)) trace.time.pop(), trace.value.pop();
        trace.time.push(time);
        trace.value.push(value);
        const expired = trace.time.findIndex((at) => at >= time - LIVE_SPAN);
        trace.time.splice(0, expired);
        trace.value.splice(0, expired);
      }
    }
    this.state.value = { ...this.state.value, metrics };
  }

  /** Fetches the last ten minutes of the charted metrics, on connecting and when the charts gain a line. */
  async #fill(): Promise<void> {
    const wanted = this.charted(this.state.value).slice(0, MAX_TRACES);
    const metrics = wanted.join();
    // A backlog fills the server's last ten minutes without any event, so its end is a reason to fetch again.
    const { status, backlog } = this.state.value.link ?? {};
    const occasion = `${metrics} ${status} ${!backlog}`;
    if (!metrics || occasion === this.#filled) return;
    this.#filled = occasion;
    for (const id of this.traces.keys()) if (!wanted.includes(id)) this.traces.delete(id);
    for (const id of wanted) if (!this.traces.has(id)) this.traces.set(id, { time: [], value: [] });
    const answer = await getJson<{ series: Record<string, Points> }>("recent", {
      site: this.state.value.site,
      metrics,
      times: "steps",
    });
    if (!answer) this.#filled = "";
    for (const [id, points] of Object.entries(answer?.series ?? {})) {
      for (let i = 1; i < points.time.length; i++) points.time[i] += points.time[i - 1];
      this.traces.set(id, joinPoints(points, this.traces.get(id)));
    }
    this.fills++;
    this.state.value = { ...this.state.value };
  }
}

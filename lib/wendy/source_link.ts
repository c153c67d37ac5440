import { Allowance } from "../link/allowance.ts";
import { SITE, type Value } from "../model/reading.ts";
import type { Sink } from "../sources/source.ts";
import type { Clock } from "../util/clock.ts";
import { roundTo } from "../util/decimal.ts";
import type { HostedSite } from "./host.ts";
import { decodeMessage, type Untimed } from "./messages.ts";
import { DEVICES, isMode, nextMode, SHUNT_24V, SHUNT_48V, TRISTAR } from "./site.ts";

/** Wendy's messages are under 300 bytes, and come six a second. */
const MAX_MESSAGE = 16_384;
const [PER_SECOND, BURST] = [100, 5000];
const POLICY_VIOLATION = 4008;

/** One connection from an unchanged Wendy source. Nothing is sent back, and readings get this machine's time. */
export class SourceLink {
  #allowance: Allowance;
  #described = new Set<string>();
  /** Sent only when it rises, and true until then. */
  #peak?: Value;
  #open = true;

  constructor(private socket: WebSocket, private site: HostedSite, private sink: Sink, private clock: Clock) {
    this.#allowance = new Allowance(PER_SECOND, BURST, clock);
    site.bus.link = { status: "online", since: clock.now(), backlog: 0 };
    socket.binaryType = "arraybuffer";
    socket.onmessage = ({ data }) => this.#receive(data);
    socket.onclose = socket.onerror = () => this.close();
  }

  close(code = 1000, reason?: string): void {
    if (!this.#open) return;
    this.#open = false;
    if (!this.site.source) this.site.bus.link = { status: "offline", since: this.clock.now(), backlog: 0 };
    this.socket.close(code, reason);
  }

  #receive(data: string | ArrayBuffer): void {
    if (!this.#open) return;
    if (this.site.source) return this.close(POLICY_VIOLATION, "A Skerry source has taken over this site");
    if (!this.#allowance.spend(1)) return this.close(POLICY_VIOLATION, `The limit is ${PER_SECOND} messages a second`);
    if ((typeof data === "string" ? data.length : data.byteLength) > MAX_MESSAGE) {
      return this.close(POLICY_VIOLATION, `The limit is ${MAX_MESSAGE} bytes a message`);
    }
    for (const { device, values } of decodeMessage(typeof data === "string" ? data : new TextDecoder().decode(data))) {
      if (device === TRISTAR && (this.#peak = values.max_array_power ?? this.#peak)) {
        values.max_array_power = this.#peak;
      }
      this.#publish({ device, values });
      if ("array_voltage" in values || "power" in values) this.#publish({ device: SITE, values: this.#totals(values) });
    }
  }

  /** What a Skerry source would derive. */
  #totals(news: Untimed["values"]): Untimed["values"] {
    const { metrics } = this.site.bus.state();
    if ("array_voltage" in news) {
      const before = metrics[`${SITE}.mode`]?.value;
      return { mode: nextMode(isMode(before) ? before : "24v", news.array_voltage) };
    }
    const [a, b] = [SHUNT_24V, SHUNT_48V].map((id) => metrics[`${id}.power`]).map((power) =>
      !power?.stale && power?.value
    );
    return { production: typeof a === "number" && typeof b === "number" ? roundTo(a + b, 3) : null };
  }

  #publish({ device, values }: Untimed): void {
    if (!this.#described.has(device)) this.sink.describe({ ...DEVICES[device], interval: 1000 });
    this.#described.add(device);
    this.sink.publish({ device, time: this.clock.now(), values });
  }
}

import type { Reading } from "../model/reading.ts";
import { type Clock, every } from "../util/clock.ts";
import { Refusal } from "../util/errors.ts";
import { MAX_VIEWERS } from "../viewers/event_hub.ts";
import { ViewerStream } from "../viewers/viewer_stream.ts";
import { pacers, type SiteView } from "./site_view.ts";

const QUIET_MS = 5000;
/** However fast readings come. */
const MIN_GAP_MS = 50;
const encoder = new TextEncoder();

/** Wendy's event stream. wendy-curves stores every unnamed event as a sample, so anything else is a comment. */
export class StateStream {
  #viewers = new Set<ViewerStream>();
  #stops: (() => void)[] = [];
  #sent = { text: "", at: 0 };
  #cancelSend?: () => void;

  constructor(private view: SiteView, private clock: Clock) {}

  open(): ReadableStream<Uint8Array> {
    if (this.#viewers.size >= MAX_VIEWERS) {
      throw new Refusal(`This site already has ${MAX_VIEWERS} viewers. Try later.`);
    }
    const text = this.#event();
    if (!this.#viewers.size) this.#start(text);
    const stream: ViewerStream = new ViewerStream([encoder.encode(text)], () => {
      this.#viewers.delete(stream);
      if (!this.#viewers.size) this.#stop();
    });
    this.#viewers.add(stream);
    return stream.body;
  }

  close(): void {
    for (const stream of this.#viewers) stream.close();
  }

  #start(text: string): void {
    this.#sent = { text, at: this.clock.monotonic() };
    let metrics = pacers(this.view.liveCast());
    const counts = ({ device, values }: Reading) =>
      Object.keys(values).some((name) => metrics.includes(`${device}.${name}`));
    this.#stops = [
      this.view.site.bus.subscribe("Wendy's events", (event) => {
        if (event.type === "device" || !metrics.length) metrics = pacers(this.view.liveCast());
        if (event.type !== "reading" || !counts(event.reading)) return;
        this.#cancelSend ??= this.clock.after(MIN_GAP_MS, () => {
          this.#cancelSend = undefined;
          this.#send(this.#event());
        });
      }),
      every(this.clock, 1000, () => {
        this.view.renew();
        metrics = pacers(this.view.liveCast());
        if (this.clock.monotonic() - this.#sent.at < QUIET_MS) return;
        // Values turn stale, and so to null, with no reading to say so.
        const text = this.#event();
        this.#send(text, text === this.#sent.text);
      }),
    ];
  }

  #stop(): void {
    for (const stop of this.#stops) stop();
    this.#cancelSend = void this.#cancelSend?.();
  }

  #event(): string {
    return `data: ${JSON.stringify(this.view.state())}\n\n`;
  }

  #send(text: string, isRepeat = false): void {
    this.#sent = { text, at: this.clock.monotonic() };
    const bytes = encoder.encode(isRepeat ? ":\n\n" : text);
    for (const stream of this.#viewers) stream.send(bytes);
  }
}

import type { DataBus } from "../bus/data_bus.ts";
import { RING_SECONDS } from "../bus/ring.ts";
import type { Reading } from "../model/reading.ts";
import type { SiteState } from "../model/state.ts";
import { type Clock, every } from "../util/clock.ts";
import { Refusal } from "../util/errors.ts";
import { ViewerStream } from "./viewer_stream.ts";
import { stateFor, type Viewer, visibleReadings, visibleState } from "./visibility.ts";

export const MAX_VIEWERS = 2000;
const MAX_REPLAY_BYTES = 2 * 2 ** 20;
/** Devices answer within moments of each other, so a short wait puts them in one event. */
const GATHER_MS = 100;
const PING_MS = 5000;

/** One event, encoded once for each kind of viewer. */
type Frames = Record<Viewer, Uint8Array>;

const encoder = new TextEncoder();

/** Streams one site's bus to its viewers as server-sent events. It costs nothing until the first one comes. */
export class EventHub {
  #viewers = new Map<ViewerStream, Viewer>();
  /** Ids from another run of the process must not match. */
  #run = crypto.randomUUID().slice(0, 8);
  #sequence = 0;
  #replay: { frames: Frames; at: number; revision: number }[] = [];
  #replayBytes = 0;
  #gathered: Reading[] = [];
  #outline = "";
  #lastSent = 0;
  #cancelFlush?: () => void;
  #stops: (() => void)[] = [];

  constructor(private bus: DataBus, private clock: Clock) {}

  get viewerCount(): number {
    return this.#viewers.size;
  }

  /** A `state` event, then the `readings` events missed since `lastEventId` if they are still held, then live ones. */
  open(viewer: Viewer, lastEventId: string | null): ReadableStream<Uint8Array> {
    if (this.#viewers.size >= MAX_VIEWERS) {
      throw new Refusal(`This site already has ${MAX_VIEWERS} viewers. Try later.`);
    }
    if (!this.#stops.length) this.#start();
    const missed = this.#missedSince(lastEventId, viewer);
    // With a replay to follow, an id on the state would skip it if the connection broke in between.
    const state = event("state", stateFor(viewer, this.bus), missed.length ? undefined : this.#id());
    const opening = [encoder.encode(`retry: 2000\n${state}`), ...missed.map((frames) => frames[viewer])];
    const stream: ViewerStream = new ViewerStream(opening, () => this.#viewers.delete(stream));
    this.#viewers.set(stream, viewer);
    return stream.body;
  }

  close(): void {
    for (const stop of this.#stops) stop();
    this.#cancelFlush?.();
    for (const stream of this.#viewers.keys()) stream.close();
  }

  #start(): void {
    this.#outline = outlineOf(this.bus.state()) + this.bus.privacy.revision;
    this.#lastSent = this.clock.monotonic();
    this.#stops = [
      this.bus.subscribe("live events", (busEvent) => {
        if (busEvent.type === "reading") this.#gathered.push(busEvent.reading);
        this.#cancelFlush ??= this.clock.after(GATHER_MS, () => this.#flush());
      }),
      // Values turn stale with no event to say so.
      every(this.clock, 1000, () => this.#cancelFlush || this.#flush()),
    ];
  }

  #flush(): void {
    this.#cancelFlush = undefined;
    const readings = this.#gathered.splice(0);
    if (readings.length) {
      this.#sequence++;
      this.#send(this.#remember(framesOf((viewer) => {
        const visible = visibleReadings(viewer, readings, this.bus.privacy);
        return visible.length ? event("readings", visible, this.#id()) : "";
      })));
    }
    const state = this.bus.state();
    const outline = outlineOf(state) + this.bus.privacy.revision;
    if (outline !== this.#outline) {
      this.#send(framesOf((viewer) => event("state", visibleState(viewer, state, this.bus.privacy), this.#id())));
    }
    this.#outline = outline;
    // A page cannot see comments, and needs to tell a quiet site from a dead connection.
    if (this.clock.monotonic() - this.#lastSent >= PING_MS) {
      this.#send(framesOf(() => event("ping", { time: state.time })));
    }
  }

  #send(frames: Frames): void {
    if (frames.visitor.length) this.#lastSent = this.clock.monotonic();
    for (const [stream, viewer] of this.#viewers) if (frames[viewer].length) stream.send(frames[viewer]);
  }

  #remember(frames: Frames): Frames {
    const at = this.clock.monotonic();
    this.#replay.push({ frames, at, revision: this.bus.privacy.revision });
    this.#replayBytes += frames.owner.length;
    while (
      this.#replay.length && (this.#replayBytes > MAX_REPLAY_BYTES || at - this.#replay[0].at > RING_SECONDS * 1000)
    ) {
      this.#replayBytes -= this.#replay.shift()!.frames.owner.length;
    }
    return frames;
  }

  #missedSince(lastEventId: string | null, viewer: Viewer): Frames[] {
    const [run, sequence] = lastEventId?.split("-") ?? [];
    const count = this.#sequence - Number(sequence);
    const missed = run === this.#run && count > 0 ? this.#replay.slice(-count) : [];
    // An event from before a metric was hidden still holds it.
    return missed.filter(({ revision }) => viewer === "owner" || revision === this.bus.privacy.revision)
      .map(({ frames }) => frames);
  }

  #id(): string {
    return `${this.#run}-${this.#sequence}`;
  }
}

function event(name: string, data: unknown, id?: string): string {
  return `event: ${name}\n${id ? `id: ${id}\n` : ""}data: ${JSON.stringify(data)}\n\n`;
}

function framesOf(textFor: (viewer: Viewer) => string): Frames {
  const [ownerText, visitorText] = [textFor("owner"), textFor("visitor")];
  const owner = encoder.encode(ownerText);
  return { owner, visitor: visitorText === ownerText ? owner : encoder.encode(visitorText) };
}

/** All of a state that `readings` events do not keep current. */
function outlineOf({ devices, metrics, link, alarms, panel, model }: SiteState): string {
  // A stale value has no event of its own when a backfill replaces it, so its time counts too.
  return JSON.stringify([devices, link, alarms, panel, model]) +
    Object.entries(metrics).map(([id, m]) => `${id}${m.unit}${m.stale && m.time}`).join();
}

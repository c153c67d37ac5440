// Keeps a source's newest traffic for as long as somebody keeps asking for it.
import { Buffer } from "node:buffer";
import type { TrafficAnswer, TrafficPiece } from "../../model/setup_help.ts";
import type { ProcessHost } from "../../sites/process_host.ts";
import { isReplay } from "../../sources/common_fields.ts";
import { descriptorOf, type SourceConfig } from "../../sources/source_types.ts";
import type { Direction, Passing } from "../../sources/traffic.ts";
import { MINUTE } from "../../util/duration.ts";
import { quoted, StatusError } from "../../util/errors.ts";
import { asSentence } from "../../util/words.ts";
import type { Censor } from "./censor.ts";
import { shareLine } from "./lines.ts";
import { withoutTerminal } from "./no_terminal.ts";

const LISTEN_FOR = MINUTE;
const MAX_VIEWS = 8;
const MAX_PIECES = 300;
/** Bytes of a stream, or characters of a message. */
const MAX_SHOWN = 1000;
/** More of a message is kept than shown, so that a secret which lies across the cut is still known. */
const MAX_KEPT = 3000;
/** A serial port hands over a few bytes at a time. Those that come this close together are one piece. */
const PAUSE = 30;

type Kept = Omit<TrafficPiece, "text"> & { content: Uint8Array | string };

class View {
  pieces: Kept[] = [];
  /** Bytes that may hold a password, and that no frame has accounted for. */
  withheld = 0;
  /** The piece that more bytes may join, and when it last grew. */
  #open?: { piece: Kept; at: number };

  constructor(private host: ProcessHost, private nextNumber: () => number) {}

  take(source: SourceConfig, direction: Direction, passing: Passing): void {
    if (typeof passing === "function") {
      if (direction === "in") this.withheld = 0;
      // A slice would keep the whole message in memory.
      return void this.#add(direction, structuredClone(passing().slice(0, MAX_KEPT)));
    }
    if (direction === "in" && descriptorOf(source)?.sendsPasswords) return void (this.withheld += passing.length);
    const at = this.host.clock.monotonic();
    for (let start = 0; start < passing.length; start += MAX_SHOWN) {
      const bytes = passing.subarray(start, start + MAX_SHOWN);
      const { piece, at: last = -Infinity } = this.#open ?? {};
      const joins = piece?.direction === direction && direction === "in" && at - last < PAUSE &&
        piece.content.length + bytes.length <= MAX_SHOWN;
      if (joins) piece.content = Buffer.concat([piece.content as Uint8Array, bytes]);
      this.#open = { piece: joins ? piece : this.#add(direction, new Uint8Array(bytes)), at };
    }
  }

  /** A piece that may still grow waits for the next request. */
  after(n: number): Kept[] {
    const isGrowing = this.#open && this.host.clock.monotonic() - this.#open.at < PAUSE;
    return this.pieces.filter((piece) => piece.n > n && !(isGrowing && piece === this.#open!.piece));
  }

  #add(direction: Direction, content: Kept["content"]): Kept {
    const piece = { n: this.nextNumber(), time: Math.round(this.host.clock.now()), direction, content };
    if (this.pieces.push(piece) > MAX_PIECES) this.pieces.shift();
    this.#open = undefined;
    return piece;
  }
}

export class TrafficViews {
  /** The one that was last asked for is last. */
  #views = new Map<string, { view: View; unwatch(): void; cancel(): void }>();
  #count = 0;

  constructor(private host: ProcessHost, private censor: () => Censor) {}

  read(id: string, after: number): TrafficAnswer {
    const source = this.#configOf(id);
    if (!source) throw new StatusError(404, `No source is called ${quoted(id)}.`);
    if (isReplay(source)) return { pieces: [], note: "This source replays a file, whose content is not shown." };
    const view = this.#keepWatching(id);
    // A number that has not been given yet is from before a restart.
    const fresh = view.after(after > this.#count ? 0 : after);
    const note = this.#noteOn(source, view);
    if (!fresh.length && !note) return { pieces: [] };
    const censor = this.censor();
    const contents = censored(view.pieces, censor);
    return {
      pieces: fresh.map((piece) => {
        const { n, time, direction } = piece;
        return { n, time, direction, text: readable(contents.get(piece)!) };
      }),
      note: note && censor.text(note),
    };
  }

  #configOf(id: string): SourceConfig | undefined {
    return this.host.config.sources.find((source) => source.id === id);
  }

  #keepWatching(id: string): View {
    const { view, unwatch, cancel } = this.#views.get(id) ?? this.#watch(id);
    cancel();
    this.#views.delete(id);
    if (this.#views.size >= MAX_VIEWS) this.#end(this.#views.keys().next().value!);
    this.#views.set(id, { view, unwatch, cancel: this.host.clock.after(LISTEN_FOR, () => this.#end(id)) });
    return view;
  }

  #watch(id: string): { view: View; unwatch(): void; cancel(): void } {
    const view = new View(this.host, () => ++this.#count);
    // Telling whether two sources share a line asks the disk.
    let known = { own: this.#configOf(id), shares: new WeakMap<SourceConfig, boolean>() };
    const unwatch = this.host.sources.watch((source, direction, content) => {
      const own = this.#configOf(id);
      if (own !== known.own) known = { own, shares: new WeakMap() };
      const isOurs = source.id === id ||
        (own && known.shares.getOrInsertComputed(source, () => shareLine(own, source)));
      if (isOurs && !isReplay(source)) view.take(source, direction, content);
    });
    return { view, unwatch, cancel() {} };
  }

  #end(id: string): void {
    const { unwatch, cancel } = this.#views.get(id)!;
    this.#views.delete(id);
    unwatch();
    cancel();
  }

  #noteOn(source: SourceConfig, { withheld }: View): string | undefined {
    const { bus, sources, config } = this.host;
    const devices = Object.entries(bus.state().devices).filter(([id]) => sources.sourceOf(id) === source.id);
    const reason = devices.every(([, { status }]) => status !== "online") && devices[0]?.[1].reason;
    const isShared = config.sources.some((other) => other !== source && shareLine(other, source));
    return [
      reason && asSentence(withoutTerminal(reason)),
      isShared && "The traffic of the other units on its connection is shown too.",
      descriptorOf(source)?.sendsPasswords && "Only sound frames are shown, with the device's passwords blanked.",
      withheld > 0 && `${withheld} bytes have come since the last of them.`,
    ].filter(Boolean).join(" ") || undefined;
  }
}

/** A stream's pieces are judged together, since a secret may lie across two. */
function censored(pieces: Kept[], censor: Censor): Map<Kept, Kept["content"]> {
  const contents = new Map<Kept, Kept["content"]>();
  for (
    const [kind, alike] of Map.groupBy(pieces, ({ content, direction }) => typeof content === "string" || direction)
  ) {
    if (kind === true) {
      for (const piece of alike) contents.set(piece, censor.text(piece.content as string));
      continue;
    }
    const whole = censor.bytes(Buffer.concat(alike.map(({ content }) => content as Uint8Array)));
    let at = 0;
    for (const piece of alike) contents.set(piece, whole.subarray(at, at += piece.content.length));
  }
  return contents;
}

/** Text where nearly all of it is, and else hex. A VE.Direct block is text but for its checksum. */
function readable(content: Kept["content"]): string {
  const escape = (char: string) => `\\x${char.charCodeAt(0).toString(16).padStart(2, "0")}`;
  if (typeof content === "string") {
    const text = content.length > MAX_SHOWN ? `${content.slice(0, MAX_SHOWN).toWellFormed()}…` : content;
    return text.replace(/(?![\t\n])\p{Cc}/gu, escape).trim();
  }
  const text = Buffer.from(content).toString("latin1");
  const odd = /[^\t\r\n -~]/g;
  const isText = text.length > 3 && (text.match(odd)?.length ?? 0) <= text.length / 10;
  return isText ? text.replace(odd, escape).replace(/\r\n?/g, "\n").trim() : content.toHex().replace(/..\B/g, "$& ");
}

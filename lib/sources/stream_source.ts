// Keeps a byte stream open for a protocol: connects, notices silence, and tries again for ever.
import { type ByteStream, TransportError } from "../transport/byte_stream.ts";
import type { SerialSettings } from "../transport/endpoint.ts";
import { every, sleep } from "../util/clock.ts";
import { followingCable } from "./cables.ts";
import type { StreamConfig } from "./common_fields.ts";
import { ConnectionSchedule } from "./connection_schedule.ts";
import type { SourceContext } from "./source.ts";

const REPLAY_AFTER = 1000;
/** Far above any serial line. A sender on the network could otherwise keep the process busy. */
const MAX_BYTES_PER_SECOND = 200_000;
/** Ends a visit that has brought its reading. */
const VISITED = Symbol();

/** What a protocol can do with an open stream. */
export interface Wire {
  write(bytes: Uint8Array): void;
  /** Says that something valid has just arrived. */
  heard(): void;
  /** Says that one whole round of values has been published. A source that only visits then lets go. */
  finished(): void;
  /** Keeps this, if the source is to record. For a protocol that `recordsItself`. */
  record(piece: Uint8Array | string): void;
  /** Aborts when the stream has ended. */
  signal: AbortSignal;
}

export interface StreamProtocol {
  /** As it goes in "Bytes arrive, but they are not …". */
  name: string;
  serial: SerialSettings;
  /** Milliseconds without anything valid, after which the stream is opened anew. */
  patience: number;
  /** What to check when nothing at all arrives. */
  silenceAdvice: string;
  /** Asked when patience has run out. What it gives is reported in place of the usual reasons. */
  explainSilence?(): string | undefined;
  /** Its raw bytes may hold a password, so only what it gives to `Wire.record` is kept. */
  recordsItself?: boolean;
  /** Called for each connection. Returns what takes its bytes. */
  begin(wire: Wire): (bytes: Uint8Array) => void;
  down(reason: string): void;
}

export async function runStream(
  config: StreamConfig & { id: string },
  protocol: StreamProtocol,
  context: SourceContext,
): Promise<void> {
  const { clock, signal } = context;
  const schedule = new ConnectionSchedule(config.connect.kind, config.visit);
  while (!signal.aborted) {
    const began = clock.monotonic();
    const reason = await readUntilFault(config, protocol, schedule, context);
    if (signal.aborted) return;
    if (reason === VISITED) await sleep(clock, schedule.afterVisit(began, clock.monotonic()), signal);
    else if (reason) {
      if (schedule.isOutage(clock.monotonic())) protocol.down(reason);
      await sleep(clock, schedule.afterFault(), signal);
    } else if (config.repeat) await sleep(clock, REPLAY_AFTER, signal);
    else {
      await sleep(clock, protocol.patience, signal);
      return void (signal.aborted || protocol.down("The file has been replayed to its end"));
    }
  }
}

/** Resolves to why the stream ended, or to undefined at the end of a file that had something valid. */
async function readUntilFault(
  { id, connect, visit }: StreamConfig & { id: string },
  protocol: StreamProtocol,
  schedule: ConnectionSchedule,
  context: SourceContext,
): Promise<string | typeof VISITED | undefined> {
  const { clock, signal, rawLog } = context;
  const { promise: ended, resolve: end } = Promise.withResolvers<string | typeof VISITED | undefined>();
  const garbled = `Bytes arrive, but they are not ${protocol.name}. Is it the right ${
    connect.kind === "ble" ? "type" : "port"
  }?`;
  let take = (_: Uint8Array) => {};
  let lastHeard: number | undefined;
  let [unexplained, thisSecond] = [0, 0];
  let stream: ByteStream;
  try {
    stream = await followingCable(id, context)(connect, protocol.serial)({
      onData(bytes) {
        if ((thisSecond += bytes.length) > MAX_BYTES_PER_SECOND) return end("More arrives than the limit of 200 kB/s");
        unexplained += bytes.length;
        if (!protocol.recordsItself) rawLog?.add(bytes);
        take(bytes);
      },
      onClose(reason) {
        if (reason) end(reason);
        else if (connect.kind === "file") {
          end(lastHeard === undefined ? `The file holds no ${protocol.name}` : undefined);
        } else if (connect.kind === "serial") end("The serial port is gone. Is the cable plugged in?");
        else end("The connection was closed");
      },
    }, signal);
  } catch (error) {
    return error instanceof TransportError ? error.message : `Unexpected fault (${(error as Error).name})`;
  }

  await using parts = new AsyncDisposableStack();
  parts.defer(async () => {
    stream.close();
    await stream.released?.();
  });
  const closing = parts.adopt(new AbortController(), (closing) => closing.abort());
  if (signal.aborted) return;
  signal.addEventListener("abort", () => end(undefined), { signal: closing.signal });
  const opened = clock.monotonic();
  parts.defer(every(clock, 1000, () => {
    thisSecond = 0;
    if (visit && lastHeard !== undefined && clock.monotonic() - opened > 3 * protocol.patience) {
      return end("It answers, but gives no whole reading");
    }
    if (connect.kind === "file" || clock.monotonic() - (lastHeard ?? opened) < protocol.patience) return;
    // A few bytes are what a loose plug makes.
    end(protocol.explainSilence?.() ?? (unexplained > 100 ? garbled : `Nothing arrives. ${protocol.silenceAdvice}`));
  }));
  take = protocol.begin({
    write: (bytes) => stream.write(bytes),
    heard() {
      [lastHeard, unexplained] = [clock.monotonic(), 0];
      schedule.heard();
    },
    finished: () => void (visit && end(VISITED)),
    record: (piece) => rawLog?.add(piece),
    signal: closing.signal,
  });
  return await ended;
}

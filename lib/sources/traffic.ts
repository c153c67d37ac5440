// Lets the owner watch what sources send and receive. While nobody does, each piece costs one comparison.
import type { Network } from "../transport/connect.ts";

export type Direction = "in" | "out";

/** Bytes are only valid during the call. A message is a function, so that it is put into words only for a watcher. */
export type Passing = Uint8Array | (() => string);

export type Tap = (direction: Direction, content: Passing) => void;

/** A network that shows `tap` every byte, in both directions. */
export function tapped(network: Network, tap: Tap): Network {
  return (...line) => async ({ onData, onClose }, signal) => {
    const stream = await network(...line)({ onData: (bytes) => (tap("in", bytes), onData(bytes)), onClose }, signal);
    return {
      write: (bytes) => (tap("out", bytes), stream.write(bytes)),
      close: () => stream.close(),
      released: stream.released?.bind(stream),
      restore: stream.restore?.bind(stream),
      silence: stream.silence?.bind(stream),
    };
  };
}

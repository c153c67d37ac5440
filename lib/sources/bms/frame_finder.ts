// Cuts a byte stream into frames, whatever lies between them and however it was sliced.

export interface FrameRule {
  longest: number;
  /** The length that a frame beginning here would have, or 0. It may look past the end, and is asked again later. */
  lengthAt(bytes: Uint8Array, at: number): number;
  isSound(frame: Uint8Array): boolean;
}

export class FrameFinder {
  #waiting = new Uint8Array();

  constructor(private rules: FrameRule[]) {}

  /** A header that is none, and whose length is not there yet, does not hold up a frame behind it. */
  push(chunk: Uint8Array): Uint8Array[] {
    const bytes = new Uint8Array(this.#waiting.length + chunk.length);
    bytes.set(this.#waiting);
    bytes.set(chunk, this.#waiting.length);
    const frames: Uint8Array[] = [];
    let used = 0;
    for (let at = 0; at < bytes.length; at++) {
      const frame = this.#frameAt(bytes, at);
      if (!frame) continue;
      frames.push(frame);
      used = at + frame.length;
      at = used - 1;
    }
    const longest = Math.max(...this.rules.map(({ longest }) => longest));
    this.#waiting = bytes.slice(Math.max(used, bytes.length - longest));
    return frames;
  }

  #frameAt(bytes: Uint8Array, at: number): Uint8Array | undefined {
    for (const rule of this.rules) {
      const length = rule.lengthAt(bytes, at);
      // What ended before this chunk has been judged already.
      if (!length || length > rule.longest || at + length > bytes.length || at + length <= this.#waiting.length) {
        continue;
      }
      const frame = bytes.slice(at, at + length);
      if (rule.isSound(frame)) return frame;
    }
  }
}

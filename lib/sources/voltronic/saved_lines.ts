// A recording has a line of hex for each frame. People also bring what other programs print, and bare text.
import { bytesOfLine } from "../bms/recording.ts";
import { frameOf } from "./frames.ts";

export interface SavedLine {
  bytes: Uint8Array;
  /** It was saved without its CRC, so damage cannot be seen. */
  isUnchecked?: boolean;
}

/** As Python and ESPHome print a frame: in quotes, with escapes, and ending in `\r`. */
const QUOTED = /(["'])([(A-Z^].{0,600}\\r)(?:\\x00)*\1/;
const BARE = /^(Q[A-Z0-9]{1,15}|\([ -'*-~]{1,300})$/;
const ESCAPES: Record<string, string> = { a: "\x07", b: "\b", t: "\t", n: "\n", v: "\v", f: "\f", r: "\r" };

/** Undefined for a line that holds no bytes in any of these forms. */
export function savedLine(line: string): SavedLine | undefined {
  const quoted = QUOTED.exec(line.slice(-1000))?.[2];
  if (quoted) return { bytes: Uint8Array.from(unescaped(quoted), (letter) => letter.charCodeAt(0)) };
  if (BARE.test(line)) return { bytes: frameOf(line), isUnchecked: line[0] === "(" };
  const bytes = bytesOfLine(line);
  return bytes && { bytes };
}

function unescaped(text: string): string {
  return text.replace(
    /\\(?:x([0-9a-fA-F]{2})|(.))/g,
    (_, hex, letter) => hex ? String.fromCharCode(parseInt(hex, 16)) : ESCAPES[letter] ?? letter,
  );
}

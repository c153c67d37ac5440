import { InputError } from "./errors.ts";

/** Names the encoding of a file from its first bytes: by its byte-order mark, or by the zeros of unmarked UTF-16. */
export function markedEncoding(start: Uint8Array): "utf-8" | "utf-16le" | "utf-16be" | undefined {
  if (start[0] === 0xef && start[1] === 0xbb && start[2] === 0xbf) return "utf-8";
  if (start[0] === 0xff && start[1] === 0xfe) return "utf-16le";
  if (start[0] === 0xfe && start[1] === 0xff) return "utf-16be";
  const zeros = [0, 0];
  const sample = start.subarray(0, 256);
  sample.forEach((byte, i) => zeros[i & 1] += byte ? 0 : 1);
  if (Math.max(...zeros) <= sample.length / 4 || Math.min(...zeros) > sample.length / 16) return undefined;
  return zeros[1] > zeros[0] ? "utf-16le" : "utf-16be";
}

/** Whether bytes that are not UTF-8 look like Western European text: an accented letter here and there. */
function looksWestern(bytes: Uint8Array): boolean {
  const hasUtf8 = /[^\p{ASCII}\ufffd]/u.test(new TextDecoder().decode(bytes));
  return !hasUtf8 && !bytes.some((byte, i) => byte > 127 && bytes[i + 1] > 127 && bytes[i + 2] > 127);
}

/** A line is in a code page that cannot be told for sure. */
export class EncodingError extends InputError {
  constructor(readonly line: number) {
    super("This is not UTF-8, and its code page is unclear. Save it as UTF-8.");
  }
}

/** The text of a small file however an editor saved it, with `\n` line ends. Throws an EncodingError. */
export function decodeText(bytes: Uint8Array): string {
  const marked = markedEncoding(bytes);
  const text = marked && marked !== "utf-8" ? new TextDecoder(marked).decode(bytes) : asUtf8(bytes) ?? byLine(bytes);
  return (text.includes("\r") ? text.replace(/\r+\n?/g, "\n") : text).replaceAll("\ufeff", "");
}

function asUtf8(bytes: Uint8Array): string | undefined {
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

/** Lines may have been pasted from anywhere. In a comment the code page does not matter. */
function byLine(bytes: Uint8Array): string {
  let text = "";
  for (let start = 0, number = 1; start < bytes.length; number++) {
    const line = bytes.subarray(start, start = bytes.indexOf(10, start) + 1 || bytes.length);
    const western = new TextDecoder("windows-1252").decode(line);
    const beforeComment = line.subarray(0, /(^|\s)#/.exec(western)?.index);
    const decoded = asUtf8(line) ?? (looksWestern(beforeComment) ? western : undefined);
    if (decoded === undefined) throw new EncodingError(number);
    text += decoded;
  }
  return text;
}

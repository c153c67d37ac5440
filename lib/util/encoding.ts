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

/** The text of a small file however an editor saved it, with `\n` line ends. What is not UTF is Windows-1252. */
export function decodeText(bytes: Uint8Array): string {
  const marked = markedEncoding(bytes);
  let text: string;
  try {
    text = new TextDecoder(marked ?? "utf-8", { fatal: !marked }).decode(bytes);
  } catch {
    text = new TextDecoder("windows-1252").decode(bytes);
  }
  return text.replace(/\r+\n?/g, "\n").replaceAll("\ufeff", "");
}

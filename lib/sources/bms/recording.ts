// A recording is a line of hex for each frame. People also bring raw bytes, and hex from other programs' logs.

type Take = (bytes: Uint8Array) => void;

const MAX_LINE_LENGTH = 2 ** 16;
const SEPARATORS = /0x|\\x|[\s.,:;-]/gi;

/** Each finds the bytes in a line of another program's. */
const WRAPPINGS = [
  // xxd
  /^[0-9a-f]{8}: ((?:[0-9a-f]{2} ?){1,64})(?: |$)/i,
  // hexdump -C, and od -t x1
  /^[0-9a-f]{6,8}((?: {1,2}[0-9a-f]{2}){1,64})(?: +[|>].*)?$/i,
  /^[0-7]{7}()$/,
  // ESPHome and nRF Connect
  /(?:<<<|>>>|received:|value: \(0x\)) ((?:[0-9a-f]{2}[ .:-]?){1,600})(?: \(\d+\))?$/i,
];

/** Text has no control characters but white space and colours. Every protocol here has some in its first bytes, or is text itself. */
export function isText(start: Uint8Array): boolean {
  const isMarked = (start[0] === 0xff && start[1] === 0xfe) || (start[0] === 0xfe && start[1] === 0xff);
  return isMarked || start.every((byte) => byte >= 32 || [9, 10, 13, 26, 27].includes(byte));
}

/** Undefined if it is not hex. A line that begins with ~ is a Pylontech frame as it was sent. */
export function bytesOfLine(line: string): Uint8Array | undefined {
  // deno-lint-ignore no-control-regex
  line = line.replace(/\x1b\[[\d;]*m/g, "");
  const frame = /~[0-9a-f]{16,}/i.exec(line)?.[0] ?? (line[0] === "~" && line);
  const dumped = WRAPPINGS.reduce<string | undefined>((found, pattern) => found ?? pattern.exec(line)?.[1], undefined);
  if (frame && !dumped) return new TextEncoder().encode(`${frame}\r`);
  const digits = (dumped ?? line).replace(/\s*(\(\d+\)|#.*)$/, "").replace(SEPARATORS, "");
  return /^([0-9a-f]{2})*$/i.test(digits) ? Uint8Array.fromHex(digits) : undefined;
}

/** Turns the chunks of a file that is being replayed into the bytes that the pack sent. */
export function replayed(take: Take): Take {
  let next: Take | undefined;
  // Whole bytes do not wait for their line's end, which the last line may lack.
  const unhex = byLines((line) => take(bytesOfLine(line) ?? new Uint8Array()), /^([0-9a-f]{2}[ .:]?)+$/i);
  return (chunk) => (next ??= isText(chunk) ? unhex : take)(chunk);
}

export function byLines(take: (line: string) => void, isWhole?: RegExp): Take {
  const decoder = new TextDecoder();
  let rest = "";
  return (chunk) => {
    const lines = (rest + decoder.decode(chunk, { stream: true })).split(/[\r\n]/);
    rest = lines.pop()!.slice(-MAX_LINE_LENGTH);
    if (isWhole?.test(rest)) [lines[lines.length], rest] = [rest, ""];
    for (const line of lines) if (line.trim()) take(line.trim());
  };
}

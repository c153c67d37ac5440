// Results go to stdout, and everything else to stderr.
import { printable } from "../util/log.ts";

const encoder = new TextEncoder();

/** Writes all of `text` before it returns, so that a slow reader slows us and nothing piles up. */
export function write(text: string): void {
  const bytes = encoder.encode(text);
  for (let sent = 0; sent < bytes.length;) sent += Deno.stdout.writeSync(bytes.subarray(sent));
}

export function say(line: string): void {
  write(`${printable(line)}\n`);
}

export function note(text: string): void {
  console.error("%s", text.split("\n").map(printable).join("\n"));
}

/** Shows how a long run is going: in place on a terminal, else a line now and then. A short run shows nothing. */
export class Progress implements Disposable {
  #inPlace = Deno.stderr.isTerminal();
  #due: number;
  #shown = false;

  /** Lines in a log or a pipe cannot be cleared again, so there the first can be put off for `quietInLog` ms. */
  constructor(quietInLog = 1000) {
    this.#due = performance.now() + (this.#inPlace ? 1000 : quietInLog);
  }

  update(text: string): void {
    if (performance.now() < this.#due) return;
    this.#due = performance.now() + (this.#inPlace ? 200 : 3000);
    this.#shown = true;
    Deno.stderr.writeSync(encoder.encode(this.#inPlace ? `\r${text}\x1b[K` : `${text}\n`));
  }

  /** Clears the line for other output. */
  clear(): void {
    if (this.#inPlace && this.#shown) Deno.stderr.writeSync(encoder.encode("\r\x1b[K"));
  }

  [Symbol.dispose](): void {
    this.clear();
  }
}

export function count(n: number, noun: string): string {
  return `${String(n).replace(/\B(?=(\d{3})+$)/g, ",")} ${noun}${n === 1 ? "" : "s"}`;
}

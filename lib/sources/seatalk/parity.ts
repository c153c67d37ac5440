// SeaTalk's ninth bit marks a command byte. A serial port reads it as parity, and Linux marks each parity error.

/** Finds datagrams in a stream in which `FF 00 b` is a byte with a parity error, and `FF FF` a plain FF. */
export class ParityFramer {
  #escape: 0 | 1 | 2 = 0;
  #datagram?: number[];

  /** With `odd`, whether a byte is in error also depends on its other bits. */
  constructor(private parity: "space" | "odd" = "space") {}

  push(bytes: Uint8Array): (number[] | { problem: string })[] {
    const found: (number[] | { problem: string })[] = [];
    for (const byte of bytes) {
      const escape = this.#escape;
      this.#escape = escape === 0 && byte === 0xff ? 1 : escape === 1 && byte === 0 ? 2 : 0;
      if (this.#escape) continue;
      const isCommand = (escape === 2) !== (this.parity === "odd" && hasEvenOnes(byte));
      if (this.#datagram && (isCommand || (escape === 1 && byte !== 0xff))) {
        found.push({ problem: "A datagram was cut short, as when two instruments talk at once" });
        this.#datagram = undefined;
      }
      if (isCommand) this.#datagram = [];
      if (this.#datagram?.push(byte) === 3 + ((this.#datagram?.[1] ?? 0) & 15)) {
        found.push(this.#datagram!);
        this.#datagram = undefined;
      }
    }
    return found;
  }
}

function hasEvenOnes(byte: number): boolean {
  return byte.toString(2).replaceAll("0", "").length % 2 === 0;
}

/** Stored bytes are not what was written. */
export class DamageError extends Error {
  override name = "DamageError";
}

const scratch = new DataView(new ArrayBuffer(8));

export class ByteWriter {
  #bytes = new Uint8Array(64);
  length = 0;

  byte(value: number): void {
    if (this.length === this.#bytes.length) this.#grow(1);
    this.#bytes[this.length++] = value;
  }

  /** A whole number from 0 to 2^53, seven bits a byte, low bits first. */
  unsigned(value: number): void {
    for (; value >= 128; value = Math.floor(value / 128)) this.byte(value % 128 + 128);
    this.byte(value);
  }

  /** A whole number within ±2^52, zigzagged so that small ones are short. */
  signed(value: number): void {
    this.unsigned(value < 0 ? -2 * value - 1 : 2 * value);
  }

  double(value: number): void {
    scratch.setFloat64(0, value, true);
    for (let i = 0; i < 8; i++) this.byte(scratch.getUint8(i));
  }

  /** UTF-16 code units, since UTF-8 would change a lone surrogate. */
  text(value: string): void {
    this.unsigned(value.length);
    for (let i = 0; i < value.length; i++) this.unsigned(value.charCodeAt(i));
  }

  /** Bytes behind their length. */
  chunk(bytes: Uint8Array): void {
    this.unsigned(bytes.length);
    this.raw(bytes);
  }

  raw(bytes: Uint8Array): void {
    if (this.length + bytes.length > this.#bytes.length) this.#grow(bytes.length);
    this.#bytes.set(bytes, this.length);
    this.length += bytes.length;
  }

  /** Writes again what it has from `start` on. */
  repeat(start: number): void {
    const count = this.length - start;
    if (this.length + count > this.#bytes.length) this.#grow(count);
    this.#bytes.copyWithin(this.length, start, this.length);
    this.length += count;
  }

  append(other: ByteWriter): void {
    if (other.length > 32) return this.raw(other.finish());
    // For a few bytes, a view of them costs more than a copy.
    for (let at = 0; at < other.length; at++) this.byte(other.#bytes[at]);
  }

  finish(): Uint8Array {
    return this.#bytes.subarray(0, this.length);
  }

  #grow(extra: number): void {
    const larger = new Uint8Array(2 * (this.length + extra));
    larger.set(this.#bytes);
    this.#bytes = larger;
  }
}

export class ByteReader {
  #at = 0;

  constructor(private bytes: Uint8Array) {}

  get done(): boolean {
    return this.#at >= this.bytes.length;
  }

  byte(): number {
    if (this.#at >= this.bytes.length) throw new DamageError("a record ends early");
    return this.bytes[this.#at++];
  }

  unsigned(): number {
    let value = 0;
    for (let weight = 1; weight < 2 ** 56; weight *= 128) {
      const byte = this.byte();
      value += (byte & 127) * weight;
      if (byte < 128) return value;
    }
    throw new DamageError("a number is too long");
  }

  /** A count, which decides how much memory and time the rest takes. Bytes from a peer may claim anything. */
  count(limit: number): number {
    const count = this.unsigned();
    if (count > limit) throw new DamageError("a count is past its limit");
    return count;
  }

  signed(): number {
    const zigzag = this.unsigned();
    // `& 1` is exact up to 2^53, and much quicker than `% 2` on a double.
    return zigzag & 1 ? -(zigzag + 1) / 2 : zigzag / 2;
  }

  double(): number {
    for (let i = 0; i < 8; i++) scratch.setUint8(i, this.byte());
    return scratch.getFloat64(0, true);
  }

  text(): string {
    let text = "";
    for (let left = this.unsigned(); left > 0; left--) text += String.fromCharCode(this.unsigned());
    return text;
  }

  rest(): Uint8Array {
    return this.bytes.subarray(this.#at, this.#at = this.bytes.length);
  }

  chunk(): Uint8Array {
    const length = this.unsigned();
    if (this.#at + length > this.bytes.length) throw new DamageError("a record ends early");
    return this.bytes.subarray(this.#at, this.#at += length);
  }
}

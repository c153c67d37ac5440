export function sumOf(bytes: Uint8Array): number {
  return bytes.reduce((sum, byte) => sum + byte, 0);
}

/** With the sum of its bytes, modulo 256, at the end. */
export function withSum(body: ArrayLike<number>): Uint8Array {
  const bytes = Uint8Array.from(body);
  return Uint8Array.of(...bytes, sumOf(bytes));
}

export function endsInSum(frame: Uint8Array): boolean {
  return (sumOf(frame.subarray(0, -1)) & 255) === frame.at(-1);
}

export function hasAt(bytes: Uint8Array, at: number, pattern: number[]): boolean {
  return pattern.every((byte, i) => bytes[at + i] === byte);
}

/** Whether a second frame begins inside this one, which then has lost its end. */
export function repeatsHeader(frame: Uint8Array, header: number[], headerAt = 0): boolean {
  return frame.some((_, at) => at > headerAt && hasAt(frame, at, header));
}

export function areEqual(a: Uint8Array, b: Uint8Array): boolean {
  return a.length === b.length && a.every((byte, i) => byte === b[i]);
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

export function listOf<T>(length: number, item: (index: number) => T): T[] {
  return Array.from({ length }, (_, index) => item(index));
}

/** It ends at the first NUL, and what cannot be printed is left out. */
export function textOf(bytes: Uint8Array): string {
  return String.fromCharCode(...bytes).replace(/\0.*/s, "").replace(/[^ -~]/g, "").trim();
}

import { DamageError } from "./bytes.ts";

const RECORD_VERSION = 1;
const VERSION_BYTE = Uint8Array.of(RECORD_VERSION);

// node:zlib has CRC-32 too, but loading it costs the storage thread 4 MB.
const CRC_TABLE = Int32Array.from({ length: 256 }, (_, crc) => {
  for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? 0xedb88320 ^ (crc >>> 1) : crc >>> 1;
  return crc;
});

/** CRC-32 of `bytes`, continuing from the CRC of what came before them. */
export function crc32(bytes: Uint8Array, before = 0): number {
  let crc = ~before;
  for (let i = 0, count = bytes.length; i < count; i++) crc = CRC_TABLE[(crc ^ bytes[i]) & 255] ^ (crc >>> 8);
  return ~crc >>> 0;
}

const keyBytes = new Uint8Array(8);
const keyView = new DataView(keyBytes.buffer);

// The key is covered too: a whole record under the wrong key would put true values at a false time.
function checksum(key: number, content: Uint8Array): number {
  keyView.setFloat64(0, key, true);
  return crc32(content, crc32(keyBytes));
}

/** Wraps a record for storage under `key`: a version byte, the payload, and a checksum. It uses `room` if it fits. */
export function frame(key: number, payload: Uint8Array, room?: Uint8Array): Uint8Array {
  const size = payload.length + 5;
  const framed = room && size <= room.length ? room.subarray(0, size) : new Uint8Array(size);
  framed[0] = RECORD_VERSION;
  framed.set(payload, 1);
  const end = payload.length + 1;
  const crc = crc32(payload, checksum(key, VERSION_BYTE));
  for (let i = 0; i < 4; i++) framed[end + i] = crc >>> (8 * i);
  return framed;
}

/** The payload of a stored record. Throws a DamageError unless it is whole. */
export function unframe(key: number, framed: unknown): Uint8Array {
  if (!(framed instanceof Uint8Array) || framed.length < 5) throw new DamageError("a record is cut short");
  const end = framed.length - 4;
  const stored = (framed[end] | framed[end + 1] << 8 | framed[end + 2] << 16 | framed[end + 3] << 24) >>> 0;
  if (stored !== checksum(key, framed.subarray(0, end))) throw new DamageError("a record fails its checksum");
  if (framed[0] !== RECORD_VERSION) throw new Error(`a record has version ${framed[0]}, which needs a newer Skerry`);
  return framed.subarray(1, end);
}

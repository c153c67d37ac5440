/** An open connection to a device. */
export interface ByteStream {
  /** Never throws: a failed write closes the stream. */
  write(bytes: Uint8Array): void;
  /** After this, the handlers are not called. */
  close(): void;
  /** Resolves, some time after `close`, when the device has been let go. A process should not end before. */
  released?(): Promise<unknown>;
  /** Sets a serial line's speed and the like again, in case another program has changed them. */
  restore?(): Promise<void>;
  /** What it knows of why the last write has had no answer. */
  silence?(): Silence;
}

export interface Silence {
  /** For people, without an address. */
  reason?: string;
  /** The far end has answered for the device behind it, so a new connection would not help. */
  isAlive?: boolean;
}

export interface StreamHandlers {
  /** The bytes are only valid during the call. */
  onData(bytes: Uint8Array): void;
  /** A transport that knows why gives the reason, which holds no address. */
  onClose(reason?: string): void;
}

/** Opens a stream, or rejects with a TransportError. */
export type Connect = (handlers: StreamHandlers, signal: AbortSignal) => Promise<ByteStream>;

/** Keeps the things that several connections use together. Each lives until its last user's signal has aborted. */
export interface Sharing {
  share<T>(key: string, signal: AbortSignal, open: (signal: AbortSignal) => T): T;
}

/** A connection failed. The message is for people, and never holds an address, since visitors see it. */
export class TransportError extends Error {
  override name = "TransportError";
}

export class PortInUse extends TransportError {
  constructor(message = "The serial port is in use by another program or source") {
    super(message);
  }
}

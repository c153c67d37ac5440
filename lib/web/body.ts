import { HttpError } from "fresh";

const BODY_TIMEOUT = 120_000;
const MAX_BYTES_IN_FLIGHT = 64 * 2 ** 20;

/** Reads request bodies within limits: of each one's size and time, and of all that are in memory together. */
export class Intake {
  #inFlight = 0;

  /** Calls `use` with the whole body. Its bytes count as in flight until `use` is done. */
  async withBody<T>(req: Request, maxBytes: number, use: (body: Uint8Array) => Promise<T>): Promise<T> {
    const tooLarge = () =>
      new HttpError(413, `The body is larger than the limit of ${maxBytes} bytes. Send it in parts.`);
    if (Number(req.headers.get("content-length")) > maxBytes) throw tooLarge();
    if (req.headers.has("content-encoding")) throw new HttpError(415, "The body is compressed. Send it plain.");
    const reader = (req.body ?? new Blob().stream()).getReader();
    const chunks: Uint8Array[] = [];
    let size = 0;
    let timedOut = false;
    const timer = setTimeout(() => (timedOut = true, reader.cancel().catch(() => {})), BODY_TIMEOUT);
    const next = () =>
      reader.read().catch(() => {
        throw new HttpError(400, "The body was cut short. Send it again.");
      });
    try {
      for (let part = await next(); !part.done; part = await next()) {
        size += part.value.length;
        this.#inFlight += part.value.length;
        if (size > maxBytes) throw tooLarge();
        if (this.#inFlight > MAX_BYTES_IN_FLIGHT) {
          throw new HttpError(429, "Too much is arriving at once. Send it again shortly.");
        }
        chunks.push(part.value);
      }
      if (timedOut) {
        throw new HttpError(408, `The body took more than ${BODY_TIMEOUT / 1000} s to arrive. Send it in parts.`);
      }
      const body = new Uint8Array(size);
      chunks.splice(0).reduce((at, chunk) => (body.set(chunk, at), at + chunk.length), 0);
      return await use(body);
    } finally {
      clearTimeout(timer);
      this.#inFlight -= size;
    }
  }
}

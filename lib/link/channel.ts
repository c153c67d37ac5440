import type { Clock } from "../util/clock.ts";
import { type Answer, decodeAnswer } from "./frames.ts";
import { Close, type Order, parseOrder, REPLY_PATIENCE, SLOWEST_BYTES_PER_SECOND } from "./protocol.ts";
import { asHeaderValue } from "../util/header.ts";

export function dial(url: string, token: string): WebSocket {
  const authorization = `Bearer ${asHeaderValue(token)}`;
  return new WebSocket(url, { headers: { authorization } } as never);
}

/** The link is down. The message is for people, and holds no address. `refused` says that the display did it. */
export class LinkDown extends Error {
  constructor(message: string, readonly refused = false) {
    super(message);
  }
}

const HTTP_REFUSALS: Record<string, string> = {
  401: "The display refused the secret. Give this site the display's SKERRY_SECRET.",
  403: "The display has no secret, so it refuses everyone. Set SKERRY_SECRET there.",
  404: "There is no Skerry display at that address. SKERRY_UPSTREAM must end in /api/ingest.",
  429: "The display has seen too many wrong secrets from this address. Check SKERRY_SECRET.",
};

/** The source's end of one WebSocket: frames go out, and each request waits for its reply. */
export class Channel implements Disposable {
  /** Aborts, with a LinkDown, when the connection ends for any reason. */
  readonly ended: AbortSignal;
  onOrder?: (order: Order) => void;
  /** Bytes sent on this connection. */
  sent = 0;
  #end = new AbortController();
  #waiting?: PromiseWithResolvers<Answer | undefined>;
  /** Bytes sent since the last reply, all of which must arrive before the next can. */
  #unconfirmed = 0;

  constructor(private socket: WebSocket, private clock: Clock) {
    this.ended = this.#end.signal;
    socket.binaryType = "arraybuffer";
    socket.onopen = () => this.#waiting?.resolve(undefined);
    socket.onerror = (event) => this.close(explain((event as ErrorEvent).message ?? ""));
    socket.onclose = ({ code, reason }) =>
      this.close(
        code >= 4000
          ? new LinkDown(`The display closed the link: ${reason}`, code !== Close.SILENT)
          : new LinkDown("The connection was closed"),
      );
    socket.onmessage = ({ data }) => {
      const order = typeof data === "string" && parseOrder(data);
      if (order) return this.onOrder?.(order);
      try {
        if (typeof data !== "string") this.#waiting?.resolve(decodeAnswer(new Uint8Array(data)));
      } catch {
        this.close(new LinkDown("What answers at that address does not speak Skerry's link protocol", true));
      }
    };
  }

  /** Whether sending more would only queue up behind what has not left yet. */
  get congested(): boolean {
    return this.socket.bufferedAmount > 2 ** 18;
  }

  async opened(): Promise<void> {
    await this.#await("The display does not answer");
  }

  send(frame: Uint8Array<ArrayBuffer> | string): void {
    if (this.ended.aborted || this.socket.readyState !== WebSocket.OPEN) return;
    this.#unconfirmed += frame.length;
    this.sent += frame.length;
    this.socket.send(frame);
  }

  /** A long frame holds up the heartbeat on a slow link, so the display is told to be patient. */
  announce(frame: Uint8Array | string): void {
    if (frame.length > 2000) this.send(JSON.stringify({ type: "expect", bytes: frame.length }));
  }

  /** Rejects with a LinkDown. A reply that does not come is how a half-dead link is found. */
  async request(frame: Uint8Array<ArrayBuffer> | string): Promise<Answer> {
    this.send(frame);
    return (await this.#await("The display stopped answering"))!;
  }

  close(reason: LinkDown): void {
    if (this.ended.aborted) return;
    this.#end.abort(reason);
    this.#waiting?.reject(reason);
    this.socket.close();
  }

  [Symbol.dispose](): void {
    this.close(new LinkDown("Stopped"));
  }

  #await(ifSilent: string): Promise<Answer | undefined> {
    this.ended.throwIfAborted();
    this.#waiting = Promise.withResolvers();
    const patience = REPLY_PATIENCE + 1000 * this.#unconfirmed / SLOWEST_BYTES_PER_SECOND;
    const cancel = this.clock.after(patience, () => this.close(new LinkDown(ifSilent)));
    this.#unconfirmed = 0;
    return this.#waiting.promise.finally(() => {
      cancel();
      this.#waiting = undefined;
    });
  }
}

function explain(message: string): LinkDown {
  const status = /status code: (\d+)/.exec(message)?.[1];
  if (status && HTTP_REFUSALS[status]) return new LinkDown(HTTP_REFUSALS[status], true);
  if (status) {
    return new LinkDown(
      `The display's address answers with HTTP ${status}${status[0] === "3" ? ". Does it need wss://?" : ""}`,
    );
  }
  if (/certificate/i.test(message)) {
    return new LinkDown("The display's TLS certificate is not valid, or this machine's clock is far off", true);
  }
  if (/refused/i.test(message)) return new LinkDown("The display refuses connections. Is it running?");
  if (/lookup|resolve|dns/i.test(message)) {
    return new LinkDown("The display's name cannot be looked up. Is the internet down?");
  }
  return new LinkDown("The connection failed");
}

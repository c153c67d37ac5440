import { sleep, systemClock } from "../lib/util/clock.ts";

/** A TCP proxy on loopback that counts bytes, and can cut, stall and delay what passes. */
export class TcpProxy implements Disposable {
  readonly port: number;
  /** Both directions together. */
  bytes = 0;
  /** `stalled` keeps connections open and passes nothing; `cut` closes them as they come. */
  mode: "open" | "stalled" | "cut" = "open";
  /** Milliseconds that each piece is held. */
  delay = 0;
  #listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  #connections = new Set<Deno.Conn>();

  constructor(private target: number) {
    this.port = this.#listener.addr.port;
    this.#accept().catch(() => {});
  }

  get ingestUrl(): string {
    return `ws://127.0.0.1:${this.port}/api/ingest`;
  }

  set(mode: TcpProxy["mode"]): void {
    this.mode = mode;
    if (mode === "cut") { for (const connection of this.#connections) this.#close(connection); }
  }

  [Symbol.dispose](): void {
    this.#listener.close();
    this.set("cut");
  }

  async #accept(): Promise<void> {
    for await (const near of this.#listener) {
      const far = this.mode === "cut"
        ? undefined
        : await Deno.connect({ hostname: "127.0.0.1", port: this.target }).catch(() => undefined);
      if (!far) near.close();
      else for (const [from, to] of [[near, far], [far, near]]) this.#pump(from, to);
    }
  }

  async #pump(from: Deno.TcpConn, to: Deno.TcpConn): Promise<void> {
    const whileStalled = async () => {
      while (this.mode === "stalled") await sleep(systemClock, 20);
    };
    const buffer = new Uint8Array(65_536);
    this.#connections.add(from);
    try {
      from.setNoDelay(true);
      for (let count; (count = await from.read(buffer)) !== null;) {
        if (this.delay) await sleep(systemClock, this.delay);
        await whileStalled();
        this.bytes += count;
        for (let sent = 0; sent < count;) sent += await to.write(buffer.subarray(sent, count));
      }
    } catch {
      // One end is gone, and the other follows.
    }
    await whileStalled();
    this.#close(from);
    this.#close(to);
  }

  #close(connection: Deno.Conn): void {
    this.#connections.delete(connection);
    connection[Symbol.dispose]();
  }
}

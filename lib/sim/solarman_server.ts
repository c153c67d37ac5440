import type { SolarmanStick } from "./solarman_stick.ts";

/** Offers a simulated stick on a loopback port. */
export class SolarmanServer implements Disposable {
  readonly port: number;
  #listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  #stop = new AbortController();

  constructor(private stick: SolarmanStick) {
    this.port = (this.#listener.addr as Deno.NetAddr).port;
    this.#accept().catch(() => {});
  }

  get url(): string {
    return `solarman://127.0.0.1:${this.port}?serial=${this.stick.serial}`;
  }

  [Symbol.dispose](): void {
    this.#listener[Symbol.dispose]();
    this.#stop.abort();
  }

  async #accept(): Promise<void> {
    for await (const socket of this.#listener) this.#serve(socket).catch(() => {});
  }

  async #serve(socket: Deno.TcpConn): Promise<void> {
    socket.setNoDelay(true);
    const { signal } = this.#stop;
    const writer = socket.writable.getWriter();
    const onData = (bytes: Uint8Array) => void writer.write(bytes.slice()).catch(() => {});
    const stream = await this.stick.connect({ onData, onClose: () => {} }, signal);
    await socket.readable.pipeTo(new WritableStream({ write: stream.write }), { signal }).finally(stream.close);
  }
}

// Sends the same text to many: to every TCP client, or to one UDP address, which may be a broadcast.
import { createSocket } from "node:dgram";
import { TransportError } from "./byte_stream.ts";

export const MAX_CLIENTS = 20;
/** A client this far behind is dropped. It would be shown old positions. */
const MAX_WAITING = 64_000;

export interface LineSender {
  send(text: string): void;
  close(): void;
}

/** `onFault` hears of text that did not get out. Throws a TransportError. */
export function serveTcp(host: string, port: number, onFault: (reason: string) => void): LineSender {
  let listener: Deno.Listener;
  try {
    listener = Deno.listen({ hostname: host, port });
  } catch (error) {
    throw new TransportError(
      error instanceof Deno.errors.AddrInUse
        ? "Another program listens on that port"
        : "Skerry cannot listen there. Use 0.0.0.0 as the host, and a port above 1023.",
    );
  }
  const clients = new Map<Deno.Conn, { waiting: Uint8Array[]; bytes: number }>();
  const drop = (client: Deno.Conn) => void (clients.delete(client) && client[Symbol.dispose]());
  async function welcome(client: Deno.Conn): Promise<void> {
    if (clients.size >= MAX_CLIENTS) return client.close();
    clients.set(client, { waiting: [], bytes: 0 });
    // What a plotter says goes nowhere. One that has only finished sending, as netcat does, stays until a write fails.
    for (const ignored = new Uint8Array(1024); await client.read(ignored) !== null;);
  }
  async function flush(client: Deno.Conn, queue: { waiting: Uint8Array[]; bytes: number }): Promise<void> {
    while (queue.waiting.length) {
      const sent = await client.write(queue.waiting[0]);
      queue.bytes -= sent;
      if (!(queue.waiting[0] = queue.waiting[0].subarray(sent)).length) queue.waiting.shift();
    }
  }
  (async () => {
    for await (const client of listener) welcome(client).catch(() => drop(client));
  })().catch(() => {});
  return {
    send(text) {
      const bytes = new TextEncoder().encode(text);
      for (const [client, queue] of clients) {
        if ((queue.bytes += bytes.length) > MAX_WAITING) {
          drop(client), onFault("A client did not keep up, and was dropped");
        } else if (queue.waiting.push(bytes) === 1) flush(client, queue).catch(() => drop(client));
      }
    },
    close() {
      listener[Symbol.dispose]();
      for (const client of clients.keys()) drop(client);
    },
  };
}

export function sendUdp(host: string, port: number, onFault: (reason: string) => void): Promise<LineSender> {
  const socket = createSocket(host.includes(":") ? "udp6" : "udp4");
  const fault = (error: unknown) => void (error && onFault("Datagrams cannot be sent there. Is that network up?"));
  return new Promise((resolve, reject) => {
    socket.on("error", (error) => (fault(error), reject(new TransportError("No UDP socket can be opened"))));
    socket.bind(0, host.startsWith("127.") ? "127.0.0.1" : undefined, () => {
      socket.setBroadcast(true);
      resolve({ send: (text) => socket.send(text, port, host, fault), close: () => socket.close() });
    });
  });
}

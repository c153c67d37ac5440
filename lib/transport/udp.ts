import { createSocket, type RemoteInfo } from "node:dgram";
import { type ByteStream, type StreamHandlers, TransportError } from "./byte_stream.ts";

const PROBLEMS: Record<string, string> = {
  EADDRINUSE: "Another program listens on that UDP port",
  EADDRNOTAVAIL: "udp:// says where Skerry listens, and that is not this machine. Use 0.0.0.0 as the host.",
  EACCES: "No permission to listen on that UDP port. Use one above 1023.",
};

/** Listens for datagrams. What is written goes to whoever sent the last one. */
export function listenUdp(
  { host, port }: { host: string; port: number },
  handlers: StreamHandlers,
): Promise<ByteStream> {
  const socket = createSocket(host.includes(":") ? "udp6" : "udp4");
  let sender: RemoteInfo | undefined;
  let state: "binding" | "open" | "closed" = "binding";
  const close = () => {
    if (state !== "closed") socket.close();
    state = "closed";
  };
  socket.on("message", (bytes, from) => {
    sender = from;
    if (state === "open") handlers.onData(bytes);
  });
  return new Promise((resolve, reject) => {
    socket.on("error", ({ code = "" }: NodeJS.ErrnoException) => {
      const wasOpen = state === "open";
      close();
      if (wasOpen) handlers.onClose();
      else reject(new TransportError(PROBLEMS[code] ?? "The UDP port cannot be opened"));
    });
    socket.bind(port, host, () => {
      state = "open";
      resolve({
        close,
        write: (bytes) =>
          void (state === "open" && sender && socket.send(bytes, sender.port, sender.address, () => {})),
      });
    });
  });
}

/** Sends datagrams to one host, and hears only that host's. */
export function connectUdp(
  { host, port }: { host: string; port: number },
  handlers: StreamHandlers,
): Promise<ByteStream> {
  const socket = createSocket(host.includes(":") ? "udp6" : "udp4");
  let isOpen = true;
  const close = () => {
    if (isOpen) socket.close();
    isOpen = false;
  };
  socket.on("message", (bytes) => isOpen && handlers.onData(bytes));
  return new Promise((resolve, reject) => {
    const fail = () => {
      if (!isOpen) return;
      close();
      reject(new TransportError("It cannot be reached by UDP"));
      handlers.onClose();
    };
    socket.on("error", fail);
    socket.once("connect", () => resolve({ close, write: (bytes) => void (isOpen && socket.send(bytes, () => {})) }));
    socket.connect(port, host);
  });
}

// The WebSocket between the site and its display.
import { Fallible, type Stage } from "../stage.ts";
import type { Host } from "./host.ts";
import type { Life } from "../life.ts";
import { replace } from "./replace.ts";

const [CONNECTING, OPEN, CLOSED] = [0, 1, 3];
const LATENCY = 40;

class Socket {
  readyState = CONNECTING;
  readonly bufferedAmount = 0;
  peer?: Socket;
  onopen?: () => void;
  onerror?: (event: { message: string }) => void;
  onclose?: (event: { code: number; reason: string }) => void;
  onmessage?: (event: { data: ArrayBuffer | string }) => void;
  /** Once a frame is lost, none behind it arrives. */
  #isCut = false;

  constructor(private internet: Internet, readonly life: Life) {}

  send(frame: Uint8Array | string): void {
    const data = typeof frame === "string" ? frame : frame.slice().buffer;
    this.#carry((peer) => peer.onmessage?.({ data }));
  }

  close(code = 1000, reason = ""): void {
    this.#carry((peer) => (peer.readyState = CLOSED, peer.onclose?.({ code, reason })));
    this.readyState = CLOSED;
  }

  #carry(arrive: (peer: Socket) => void): void {
    const { peer, internet } = this;
    if (!peer || !this.life.isAlive || this.readyState !== OPEN) return;
    internet.stage.time.after(LATENCY, () => {
      this.#isCut ||= Boolean(internet.link.trouble);
      if (!this.#isCut && peer.life.isAlive && peer.readyState === OPEN) arrive(peer);
    });
  }
}

export class Internet {
  readonly link: Fallible<"down">;
  #accepted = new WeakMap<Request, Socket>();

  constructor(readonly stage: Stage, private site: Host, private display: Host) {
    this.link = new Fallible("link to the display", stage);
  }

  /** Takes the place of the runtime's WebSockets, and of the chance by which a source spreads its tries. */
  install(stack: DisposableStack): void {
    const dial = (url: string, headers: Record<string, string>) => this.#dial(url, headers);
    function WebSocket(url: string, { headers }: { headers: Record<string, string> }): Socket {
      return dial(url, headers);
    }
    const upgradeWebSocket = (request: Request) => {
      const socket = new Socket(this, this.display.life!);
      this.#accepted.set(request, socket);
      return { socket, response: new Response() };
    };
    stack.use(replace(globalThis, { WebSocket: Object.assign(WebSocket, { OPEN }) }));
    stack.use(replace(Deno, { upgradeWebSocket }));
    stack.use(replace(Math, { random: () => this.stage.dice.fraction() }));
  }

  #dial(url: string, headers: Record<string, string>): Socket {
    const socket = new Socket(this, this.site.life!);
    socket.life.clock.after(LATENCY, async () => {
      const upgrade = { upgrade: "websocket", connection: "upgrade", "sec-websocket-key": "simulated" };
      const request = new Request(url.replace("ws", "http"), { headers: { ...headers, ...upgrade } });
      if (!this.link.trouble) await this.display.handle(request);
      const peer = this.#accepted.get(request);
      if (!peer || socket.readyState === CLOSED) return socket.onerror?.({ message: "Connection refused" });
      [socket.peer, peer.peer, socket.readyState, peer.readyState] = [peer, socket, OPEN, OPEN];
      peer.onopen?.();
      socket.onopen?.();
    });
    return socket;
  }
}

// Serves sites as Signal K vessels: the tree, and the stream of deltas.
import { createHash } from "node:crypto";
import type { SiteState } from "../../model/state.ts";
import { type Clock, every } from "../../util/clock.ts";
import { InputError, messageOf, Refusal } from "../../util/errors.ts";
import { isObject, parseObject } from "../../util/json.ts";
import { VERSION } from "../../version.ts";
import { type Leaf, leavesOf } from "./leaves.ts";
import { Subscriptions } from "./subscriptions.ts";

export const SPECIFICATION = "1.7.0";
export const MAX_CLIENTS = 100;
const MAX_MESSAGE = 100_000;
/** For each client, in ten seconds. */
const [MAX_MESSAGES, MAX_BYTES] = [1000, 500_000];
const MAX_WAITING = 2 ** 21;
const TICK = 200;

/** A site, with its state as one viewer may see it. */
export interface Vessel {
  id: string;
  name: string;
  state(): SiteState;
}

/** What one viewer sees. `key` is the same for all who see the same. */
export interface Fleet {
  key: string;
  self: Vessel;
  all(): Vessel[];
}

interface Client {
  fleet: Fleet;
  subscriptions: Subscriptions;
  /** Until its first tick, if it has asked for no cached values. */
  skipping: boolean;
  spent: { messages: number; bytes: number };
}

/** The same for a site id wherever it is served. */
function uuidOf({ id }: Vessel): string {
  const hex = createHash("sha256").update(`skerry ${id}`).digest("hex");
  return hex.replace(/^(.{8})(.{4}).(.{3}).(.{3})(.{12}).*/, "urn:mrn:signalk:uuid:$1-$2-4$3-8$4-$5");
}

const iso = (time: number) => new Date(time).toISOString();

/** The whole tree, or the part at `steps`. Undefined if there is nothing. */
export function treeAt(steps: string[], fleet: Fleet): unknown {
  const vesselOf = (vessel: Vessel) => {
    const branch = () => Object.create(null);
    const tree = Object.assign(branch(), { uuid: uuidOf(vessel), name: vessel.name, notifications: branch() });
    for (const { path, value, time, source, meta } of leavesOf(vessel.state())) {
      const leaf = path.split(".").reduce((node, step) => node[step] ??= branch(), tree);
      Object.assign(leaf, { value, timestamp: iso(time), $source: source, meta });
    }
    return tree;
  };
  const isSelf = steps[0] === "self" || (steps[0] === "vessels" && steps[1] === "self");
  if (steps.length === 1 && isSelf) return `vessels.${uuidOf(fleet.self)}`;
  const root = isSelf && steps[0] === "vessels" ? { vessels: { self: vesselOf(fleet.self) } } : {
    version: SPECIFICATION,
    self: `vessels.${uuidOf(fleet.self)}`,
    vessels: Object.fromEntries(fleet.all().map((vessel) => [uuidOf(vessel), vesselOf(vessel)])),
    aircraft: {},
    aton: {},
    sar: {},
    sources: {},
  };
  return steps.reduce<unknown>(
    (node, step) => isObject(node) && Object.hasOwn(node, step) ? node[step] : undefined,
    root,
  );
}

export class SignalKStreams {
  #clients = new Map<WebSocket, Client>();
  #stop?: () => void;
  #ticks = 0;

  constructor(private clock: Clock) {}

  /** `logIn` gives the owner's fleet and a token for the right password, and otherwise throws. */
  accept(req: Request, fleet: Fleet, logIn: (password: string) => Promise<[Fleet, string]>): Response {
    if (this.#clients.size >= MAX_CLIENTS) throw new Refusal(`There are already ${MAX_CLIENTS} Signal K clients.`);
    const query = new URL(req.url).searchParams;
    const self = `vessels.${uuidOf(fleet.self)}`;
    const client = {
      fleet,
      subscriptions: new Subscriptions(self),
      skipping: query.get("sendCachedValues") === "false",
      spent: { messages: 0, bytes: 0 },
    };
    if (query.get("subscribe") !== "none") {
      const context = query.get("subscribe") === "all" ? "*" : self;
      client.subscriptions.take({ context, subscribe: [{ path: "*", policy: "instant" }] });
    }
    const { socket, response } = Deno.upgradeWebSocket(req);
    socket.onopen = () => {
      const [roles, timestamp] = [["master", "main"], iso(this.clock.now())];
      socket.send(JSON.stringify({ name: "skerry", version: VERSION, self, roles, timestamp }));
      this.#clients.set(socket, client);
      this.#stop ??= every(this.clock, TICK, () => this.#tick());
    };
    socket.onclose = socket.onerror = () => this.#drop(socket);
    socket.onmessage = ({ data }) =>
      this.#receive(socket, client, data, logIn).catch((error) =>
        this.#drop(socket, 1008, error instanceof InputError ? error.message : "Skerry failed")
      );
    return response;
  }

  close(): void {
    for (const socket of this.#clients.keys()) this.#drop(socket);
  }

  async #receive(
    socket: WebSocket,
    client: Client,
    data: unknown,
    logIn: (password: string) => Promise<[Fleet, string]>,
  ): Promise<void> {
    if (!this.#clients.has(socket)) return;
    const message = typeof data === "string" && data.length <= MAX_MESSAGE ? parseObject(data) : undefined;
    if (!message) throw new InputError(`A message is a JSON object of at most ${MAX_MESSAGE} characters`);
    client.spent.bytes += (data as string).length;
    if (++client.spent.messages > MAX_MESSAGES || client.spent.bytes > MAX_BYTES) {
      throw new InputError("Too much is sent at once");
    }
    client.subscriptions.take(message);
    const { requestId, login } = message;
    if (typeof requestId !== "string") return;
    const outcome = isObject(login)
      ? await logIn(String(login.password)).then(
        ([fleet, token]) => (client.fleet = fleet, { statusCode: 200, login: { token } }),
        (error) => ({ statusCode: 401, message: messageOf(error) }),
      )
      : { statusCode: 405, message: "Skerry takes no values and no commands through Signal K." };
    if (socket.readyState === WebSocket.OPEN) {
      socket.send(JSON.stringify({ requestId, state: "COMPLETED", ...outcome }));
    }
  }

  #tick(): void {
    const [now, time] = [this.clock.monotonic(), this.clock.now()];
    const [leaves, contexts] = [new Map<string, Leaf[]>(), new Map<string, string>()];
    const isNewAllowance = ++this.#ticks % (10_000 / TICK) === 0;
    for (const [socket, client] of this.#clients) {
      const { fleet, subscriptions } = client;
      if (isNewAllowance) client.spent = { messages: 0, bytes: 0 };
      if (socket.readyState !== WebSocket.OPEN || socket.bufferedAmount > MAX_WAITING) {
        this.#drop(socket, 1008, "The client does not keep up");
        continue;
      }
      for (const vessel of fleet.all()) {
        const context = contexts.getOrInsertComputed(vessel.id, () => `vessels.${uuidOf(vessel)}`);
        if (!subscriptions.wants(context)) continue;
        const all = leaves.getOrInsertComputed(`${fleet.key} ${vessel.id}`, () => leavesOf(vessel.state()));
        const due = subscriptions.due(context, all, now, time);
        const updates = updatesOf(client.skipping ? [] : due.leaves);
        const meta = due.fresh.filter(({ meta }) => meta.units).map(({ path, meta }) => ({ path, value: meta }));
        if (updates.length) socket.send(JSON.stringify({ context, updates }));
        if (meta.length) socket.send(JSON.stringify({ context, updates: [{ timestamp: iso(time), meta }] }));
      }
      client.skipping = false;
    }
  }

  #drop(socket: WebSocket, code = 1000, reason = ""): void {
    if (!this.#clients.delete(socket)) return;
    socket.close(code, reason);
    if (!this.#clients.size) this.#stop = void this.#stop?.();
  }
}

function updatesOf(leaves: Leaf[]): object[] {
  return [...Map.groupBy(leaves, ({ source, time }) => `${source} ${time}`).values()].map((same) => ({
    $source: same[0].source,
    timestamp: iso(same[0].time),
    values: same.map(({ path, value }) => ({ path, value })),
  }));
}

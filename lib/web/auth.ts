import type { Clock } from "../util/clock.ts";
import { type Context, HttpError } from "./fresh.ts";
import { SESSION_LIFETIME, Sessions } from "./sessions.ts";
import { Throttle } from "./throttle.ts";
import type { Viewer } from "./visibility.ts";

const COOKIE = "skerry_session";

type Caller = Pick<Context<unknown>, "req" | "info">;

export interface Credentials {
  password?: string;
  secret?: string;
}

/** Decides who is asking: the owner by password or session, a sender by the secret, or a visitor. */
export class Auth {
  #sessions?: Sessions;
  // Apart, so that a sender with an old secret cannot lock the owner out, nor a guesser the senders.
  #throttles: Record<keyof Credentials, Throttle>;

  constructor(private credentials: Credentials, sessionsPath: string, clock: Clock) {
    if (credentials.password) this.#sessions = new Sessions(sessionsPath, credentials.password, clock);
    this.#throttles = { password: new Throttle(clock), secret: new Throttle(clock) };
  }

  get hasOwner(): boolean {
    return this.#sessions !== undefined;
  }

  /** A token that is neither the password nor the secret is an error, so that a script notices its typo. */
  async viewerOf(caller: Caller): Promise<Viewer> {
    const token = bearerOf(caller.req);
    if (token === undefined) {
      const session = sessionOf(caller.req);
      return session && await this.#sessions?.isValid(session) ? "owner" : "visitor";
    }
    this.#holdBack("password", caller);
    if (matches(token, this.credentials.secret)) return "visitor";
    if (this.#verify("password", token, caller)) return "owner";
    throw new HttpError(401, "That bearer token is wrong. Send the owner's SKERRY_PASSWORD, or none.");
  }

  /** Throws unless the request carries the secret. */
  requireSender(caller: Caller): void {
    if (!this.credentials.secret) throw new HttpError(403, "Nobody may send readings. Set SKERRY_SECRET to allow it.");
    const token = bearerOf(caller.req);
    if (token === undefined || !this.#verify("secret", token, caller)) {
      throw new HttpError(401, `The secret is missing or wrong. Send "Authorization: Bearer <SKERRY_SECRET>".`);
    }
  }

  /** The Set-Cookie header of a new session; undefined if the password is wrong. */
  async logIn(password: string, caller: Caller): Promise<string | undefined> {
    if (!this.#sessions || !this.#verify("password", password.trim(), caller)) return undefined;
    return cookie(await this.#sessions.begin(), SESSION_LIFETIME, caller.req);
  }

  /** Ends the request's session, and returns the Set-Cookie header that removes it. */
  async logOut(req: Request): Promise<string> {
    await this.#sessions?.end(sessionOf(req) ?? "");
    return cookie("", 0, req);
  }

  #verify(kind: keyof Credentials, given: string, caller: Caller): boolean {
    this.#holdBack(kind, caller);
    const right = matches(given, this.credentials[kind]);
    if (!right) this.#throttles[kind].failed(clientOf(caller));
    return right;
  }

  #holdBack(kind: keyof Credentials, caller: Caller): void {
    const seconds = this.#throttles[kind].wait(clientOf(caller));
    if (seconds) throw new HttpError(429, `Too many wrong tries. Wait ${seconds} s.`);
  }
}

/** Takes a time that depends only on the length of what was given. */
function matches(given: string, expected: string | undefined): boolean {
  if (!expected) return false;
  let difference = given.length ^ expected.length;
  for (let i = 0; i < given.length; i++) difference |= given.charCodeAt(i) ^ expected.charCodeAt(i % expected.length);
  return difference === 0;
}

function bearerOf(req: Request): string | undefined {
  const token = /^Bearer +(.*)$/i.exec(req.headers.get("authorization") ?? "")?.[1];
  try {
    // Header bytes arrive as Latin-1, and curl sends a password with an ä in it as UTF-8.
    return token &&
      new TextDecoder("utf-8", { fatal: true }).decode(Uint8Array.from(token, (char) => char.charCodeAt(0)));
  } catch {
    return token;
  }
}

function sessionOf(req: Request): string | undefined {
  return new RegExp(`(?:^|; *)${COOKIE}=([0-9a-f]{64})`).exec(req.headers.get("cookie") ?? "")?.[1];
}

function cookie(token: string, lifetime: number, req: Request): string {
  const secure = req.headers.get("x-forwarded-proto") === "https" ? "; Secure" : "";
  // With no Path, it covers the folder that the login page is in, which is right under a proxy's prefix too.
  return `${COOKIE}=${token}; Max-Age=${lifetime / 1000}; HttpOnly; SameSite=Lax${secure}`;
}

/** The peer's address, or behind a proxy on this machine, the address that the proxy saw. */
function clientOf({ req, info }: Caller): string {
  const peer = (info.remoteAddr as Deno.NetAddr).hostname;
  const forwarded = req.headers.get("x-forwarded-for")?.split(",").pop()?.trim().slice(0, 64);
  return forwarded && /^(127\.|::1$|::ffff:127\.)/.test(peer) ? forwarded : peer;
}

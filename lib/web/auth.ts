import { type Context, HttpError } from "fresh";
import type { Clock } from "../util/clock.ts";
import { bearerOf, matches } from "./credentials.ts";
import { SESSION_LIFETIME, Sessions } from "./sessions.ts";
import { Throttle } from "./throttle.ts";
import type { Viewer } from "../viewers/visibility.ts";

const COOKIE = "skerry_session";

type Caller = Pick<Context<unknown>, "req" | "info">;

export interface Credentials {
  password?: string;
  secret?: string;
  /** Sites that may have a token of their own. */
  sites: { id: string; token?: string }[];
}

/** Decides who is asking: the owner by password or session, a sender by the secret, or a visitor. */
export class Auth {
  #sessions?: Sessions;
  // Apart, so that a sender with an old secret does not slow the owner, nor a guesser the senders.
  #throttles: Record<"password" | "secret", Throttle>;

  constructor(private credentials: Credentials, private sessionsPath: string, private clock: Clock) {
    if (credentials.password) this.#sessions = new Sessions(sessionsPath, credentials.password, clock);
    this.#throttles = { password: new Throttle(clock), secret: new Throttle(clock) };
  }

  setSites(sites: Credentials["sites"]): void {
    this.credentials = { ...this.credentials, sites };
  }

  /** Gives a site that had none its password, and returns the Set-Cookie header of the first session. */
  async adopt(password: string, { req }: Caller): Promise<string> {
    this.credentials = { ...this.credentials, password };
    this.#sessions = new Sessions(this.sessionsPath, password, this.clock);
    return cookie(await this.#sessions.begin(), SESSION_LIFETIME, req);
  }

  /** Whether a one-time code is right. Guesses are slowed together with those at the password. */
  async isCode(given: string, code: string, caller: Caller): Promise<boolean> {
    return Boolean(await this.#throttles.password.attempt(clientOf(caller), () => matches(given, code) || undefined));
  }

  get hasOwner(): boolean {
    return this.#sessions !== undefined;
  }

  /**
   * A token that is neither the password nor the secret is an error, so that a script notices its typo.
   * `other.token` is one that came some other way than as a bearer's, and may be a session's.
   */
  async viewerOf(caller: Caller, other: { token?: string; noCookie?: boolean } = {}): Promise<Viewer> {
    if (other.token && await this.#sessions?.isValid(other.token)) return "owner";
    const token = bearerOf(caller.req) ?? other.token;
    if (token === undefined) {
      const session = !other.noCookie && sessionOf(caller.req);
      return session && await this.#sessions?.isValid(session) ? "owner" : "visitor";
    }
    const check = () => matches(token, this.credentials.password) ? "owner" : this.#senderOf(token) && "visitor";
    const viewer = await this.#throttles.password.attempt<Viewer>(clientOf(caller), check);
    if (viewer) return viewer;
    throw new HttpError(401, "That bearer token is wrong. Send the owner's SKERRY_PASSWORD, or none.");
  }

  /** Throws unless the request carries the secret or a site's token. For a site's token, resolves to that site. */
  async requireSender(caller: Caller, token = bearerOf(caller.req) ?? ""): Promise<string | undefined> {
    const { secret, sites } = this.credentials;
    if (!secret && !sites.some(({ token }) => token)) {
      throw new HttpError(403, "Nobody may send readings. Set SKERRY_SECRET to allow it.");
    }
    const sender = await this.#throttles.secret.attempt(clientOf(caller), () => this.#senderOf(token));
    if (sender) return sender.site;
    throw new HttpError(401, `The secret is missing or wrong. Send "Authorization: Bearer <SKERRY_SECRET>".`);
  }

  /** A new session's token; undefined if the password is wrong. */
  async beginSession(password: string, caller: Caller): Promise<string | undefined> {
    const check = () => matches(password.trim(), this.credentials.password) || undefined;
    if (!this.#sessions || !await this.#throttles.password.attempt(clientOf(caller), check)) return undefined;
    return await this.#sessions.begin();
  }

  /** The Set-Cookie header of a new session; undefined if the password is wrong. */
  async logIn(password: string, caller: Caller): Promise<string | undefined> {
    const token = await this.beginSession(password, caller);
    return token && cookie(token, SESSION_LIFETIME, caller.req);
  }

  /** Ends the request's session, and returns the Set-Cookie header that removes it. */
  async logOut(req: Request): Promise<string> {
    await this.#sessions?.end(sessionOf(req) ?? "");
    return cookie("", 0, req);
  }

  /** Every token is compared, so that the time taken does not tell which one matched. */
  #senderOf(given: string): { site?: string } | undefined {
    const [site] = this.credentials.sites.filter(({ token }) => matches(given, token));
    return matches(given, this.credentials.secret) ? {} : site && { site: site.id };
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
export function clientOf({ req, info }: Caller): string {
  const peer = (info.remoteAddr as Deno.NetAddr).hostname;
  const forwarded = req.headers.get("x-forwarded-for")?.split(",").pop()?.trim().slice(0, 64);
  return forwarded && /^(127\.|::1$|::ffff:127\.)/.test(peer) ? forwarded : peer;
}

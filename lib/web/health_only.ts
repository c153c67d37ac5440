import type { Health } from "../model/health.ts";
import { bearerOf, matches } from "./credentials.ts";
import { errorResponse } from "./responses.ts";

/** Health is open even on a private site, for uptime checks, but then without the details. */
export function healthResponse(health: Health, detailed: boolean): Response {
  const { ok, version, role } = health;
  const brief = { ok, version, role, error: ok ? undefined : "History is not being saved. Log in to see why." };
  return Response.json(detailed ? health : brief, { status: ok ? 200 : 503, headers: { "cache-control": "no-store" } });
}

/** All that the source role serves. */
export function healthOnly(health: () => Health, access: { public: boolean; password?: string }): Deno.ServeHandler {
  let lastWrong = -Infinity;
  return (req) => {
    if (new URL(req.url).pathname.replace(/\/$/, "") !== "/api/v1/health") {
      return errorResponse(404, "This is a Skerry source. It serves only /api/v1/health; its display has the rest.");
    }
    // One guess at the password a second, for all comers together: the details are not worth more machinery.
    const token = bearerOf(req);
    const mayTry = token !== undefined && performance.now() - lastWrong > 1000;
    const isOwner = mayTry && matches(token, access.password);
    if (mayTry && !isOwner) lastWrong = performance.now();
    return healthResponse(health(), access.public || isOwner);
  };
}

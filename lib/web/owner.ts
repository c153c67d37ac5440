import { HttpError } from "fresh";
import type { State } from "./state.ts";

/** Throws unless the owner is asking. */
export function requireOwner({ app, viewer }: State): void {
  if (viewer === "owner") return;
  if (!app.auth.hasOwner) {
    throw new HttpError(403, "Nothing can be changed over HTTP. Set SKERRY_PASSWORD to allow it.");
  }
  throw new HttpError(401, `This is for the owner. Log in, or send "Authorization: Bearer <SKERRY_PASSWORD>".`);
}

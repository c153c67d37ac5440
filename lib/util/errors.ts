/** A mistake in what someone gave us. The message names the cause and the fix; commands exit with 2, HTTP says 400. */
export class InputError extends Error {
  override name = "InputError";
}

/** Something that cannot be done now, through no mistake in the input. Commands print the message and exit with 1. */
export class Refusal extends Error {
  override name = "Refusal";
}

/** A failure that knows its HTTP status, for code that must not depend on the web framework. */
export class StatusError extends Error {
  /** `details` are further keys of the answer. */
  constructor(readonly status: number, message?: string, readonly details?: object) {
    super(message);
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Quotes outside text for a message: short, on one line, and free of control characters. */
export function quoted(text: string): string {
  return JSON.stringify(text.length > 70 ? `${text.slice(0, 70)}…` : text);
}

/** Why a file could not be used, in words and without its path. */
export function fileProblem(error: unknown): string {
  if (error instanceof Deno.errors.NotFound) return "there is no such file or folder";
  if (error instanceof Deno.errors.PermissionDenied) return "permission is denied";
  if (error instanceof Deno.errors.IsADirectory) return "it is a folder";
  return messageOf(error).replace(/ \(os error \d+\).*/s, "").toLowerCase();
}

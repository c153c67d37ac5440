/** Takes a time that depends only on the length of what was given. */
export function matches(given: string, expected: string | undefined): boolean {
  if (!expected) return false;
  let difference = given.length ^ expected.length;
  for (let i = 0; i < given.length; i++) difference |= given.charCodeAt(i) ^ expected.charCodeAt(i % expected.length);
  return difference === 0;
}

export function bearerOf(req: Request): string | undefined {
  const token = /^Bearer +(.*)$/i.exec(req.headers.get("authorization") ?? "")?.[1];
  try {
    // Header bytes arrive as Latin-1, and curl sends a password with an ä in it as UTF-8.
    return token &&
      new TextDecoder("utf-8", { fatal: true }).decode(Uint8Array.from(token, (char) => char.charCodeAt(0)));
  } catch {
    return token;
  }
}

/** Relative, so that pages work under a proxy's path prefix. */
export function apiUrl(route: string, params: Record<string, string>): string {
  return `api/v1/${route}?${new URLSearchParams(params)}`;
}

/** The answer, or undefined if there is none to be had just now. Callers try again on their next round. */
export async function getJson<T>(
  route: string,
  params: Record<string, string>,
  signal?: AbortSignal,
): Promise<T | undefined> {
  try {
    const response = await fetch(apiUrl(route, params), { signal });
    // The session has ended on a private site; the page leads to the login form.
    if (response.status === 401) location.reload();
    return response.ok || route === "health" ? await response.json() : undefined;
  } catch {
    return undefined;
  }
}

/** Resolves to what went wrong, if anything. */
export async function post(
  route: string,
  params: Record<string, string>,
  body?: object,
  method = "POST",
): Promise<string | undefined> {
  try {
    const response = await fetch(apiUrl(route, params), { method, body: JSON.stringify(body) });
    return response.ok ? undefined : (await response.json()).error;
  } catch {
    return "Skerry cannot be reached. Try again.";
  }
}

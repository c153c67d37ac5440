import { useEffect, useState } from "preact/hooks";
import { getJson } from "./api.ts";

/**
 * An API answer, fetched again every `interval` while the page is visible, and at once when `renewOn` changes.
 * Undefined until the first answer for these parameters. Without parameters, nothing is fetched.
 */
export function usePolled<T>(
  route: string,
  params: Record<string, string> | undefined,
  interval: number,
  renewOn?: unknown,
): T | undefined {
  const key = JSON.stringify(params);
  const [latest, setLatest] = useState<{ key: string; answer: T }>();
  useEffect(() => {
    if (!params) return;
    let wanted = true;
    const poll = async () => {
      const answer = document.hidden ? undefined : await getJson<T>(route, params);
      if (answer && wanted) setLatest({ key, answer });
    };
    poll();
    const timer = setInterval(poll, interval);
    document.addEventListener("visibilitychange", poll);
    return () => {
      wanted = false;
      clearInterval(timer);
      document.removeEventListener("visibilitychange", poll);
    };
  }, [key, renewOn]);
  return latest?.key === key ? latest?.answer : undefined;
}

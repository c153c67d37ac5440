// Each view has an address after the #, so that Back and a reload work.
import { useEffect, useState } from "preact/hooks";

export const hrefOf = (...steps: string[]): string => `#${steps.map(encodeURIComponent).join("/")}`;

function currentSteps(): string[] {
  try {
    return location.hash.slice(1).split("/").map(decodeURIComponent);
  } catch {
    return [""];
  }
}

/** Undefined on the server, which never sees that part of an address. */
export function useRoute(): string[] | undefined {
  const [steps, setSteps] = useState<string[]>();
  useEffect(() => {
    const follow = () => setSteps(currentSteps());
    follow();
    addEventListener("hashchange", follow);
    return () => removeEventListener("hashchange", follow);
  }, []);
  return steps;
}

export function goTo(...steps: string[]): void {
  location.hash = hrefOf(...steps);
}

/** Leaves a finished form, to which Back should not lead. */
export function leaveTo(...steps: string[]): void {
  location.replace(hrefOf(...steps));
}

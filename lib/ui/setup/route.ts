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

let leftAt = -Infinity;

/** Leaves a finished form, to which Back should not lead. */
export function leaveTo(...steps: string[]): void {
  leftAt = performance.now();
  location.replace(hrefOf(...steps));
}

const DOUBLE_TAP = { milliseconds: 600, pixels: 30 };

/** The second half of a double tap on Save must not land on the next view. Returns a function that stops. */
export function guardDoubleTaps(): () => void {
  let last: MouseEvent | undefined;
  function guard(tap: MouseEvent): void {
    // A key makes a click with no `detail`.
    const isSecond = last && tap.detail && leftAt >= last.timeStamp &&
      tap.timeStamp - last.timeStamp < DOUBLE_TAP.milliseconds &&
      Math.hypot(tap.clientX - last.clientX, tap.clientY - last.clientY) < DOUBLE_TAP.pixels;
    if (!isSecond) return void (last = tap);
    tap.preventDefault();
    tap.stopPropagation();
  }
  addEventListener("click", guard, true);
  return () => removeEventListener("click", guard, true);
}

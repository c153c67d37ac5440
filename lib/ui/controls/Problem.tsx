import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { formatTime } from "../site_time.ts";
import { useView } from "../view.ts";

/** The answer to a command that did not work. It has its time, since "not confirmed off" may soon be overtaken. */
export function Problem({ of, text }: { of: string; text: string }): VNode {
  const { now, timezone } = useView();
  const [time] = useState(now);
  return (
    <p class="notice error" role="alert">
      <strong>{of} at {formatTime(time, timezone, "T")}:</strong> {text}
    </p>
  );
}

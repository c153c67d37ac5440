import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";

/** A new Pi's own zone is seldom the site's, so the browser's is offered first. */
export default function TimeZoneChoice({ chosen, machine }: { chosen?: string; machine: string }): VNode {
  const [zone, setZone] = useState(chosen || machine);
  useEffect(() => setZone(chosen || Intl.DateTimeFormat().resolvedOptions().timeZone || machine), []);
  const zones = [...new Set([zone, "UTC", ...Intl.supportedValuesOf?.("timeZone") ?? []])].sort();
  return (
    <select id="timezone" name="timezone" value={zone} onChange={(event) => setZone(event.currentTarget.value)}>
      {zones.map((name) => <option key={name} value={name} selected={name === zone}>{name.replaceAll("_", " ")}
      </option>)}
    </select>
  );
}

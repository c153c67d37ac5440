import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { SITE, splitMetric } from "../../model/reading.ts";
import { labelOf } from "../format.ts";
import { deviceName } from "../labels.ts";
import { useView } from "../view.ts";
import { MAX_METRICS } from "./address.ts";

interface Props {
  /** The stored unit of every metric that can be drawn. */
  units: Record<string, string>;
  chosen: string[];
  onChange(chosen: string[]): void;
}

export function MetricPicker({ units, chosen, onChange }: Props): VNode {
  const { state, shown } = useView();
  const [filter, setFilter] = useState("");
  const [open, setOpen] = useState(false);
  const words = filter.toLowerCase().split(/\s+/);
  const fits = (id: string) =>
    words.every((word) =>
      `${id} ${deviceName(state, splitMetric(id)[0])} ${labelOf(splitMetric(id)[1])}`.toLowerCase().includes(word)
    );
  const groups = Map.groupBy([...new Set([...Object.keys(units), ...chosen])].filter(fits), (id) => splitMetric(id)[0]);
  const toggle = (id: string) =>
    onChange(chosen.includes(id) ? chosen.filter((other) => other !== id) : [...chosen, id]);
  return (
    <section class={`panel picker ${open ? "open" : ""}`} aria-label="Metrics">
      <header>
        <h2>
          Metrics <span class="unit">{chosen.length} chosen</span>
        </h2>
        <button type="button" class="small fold" aria-expanded={open} onClick={() => setOpen(!open)}>
          {open ? "Done" : "Choose"}
        </button>
      </header>
      <input
        type="search"
        aria-label="Find a metric"
        placeholder="Find a metric"
        onInput={({ currentTarget }) => setFilter(currentTarget.value)}
      />
      <div class="choices">
        {[...groups].sort(([a], [b]) => Number(b === SITE) - Number(a === SITE)).map(([device, ids]) => (
          <fieldset key={device}>
            <legend>{deviceName(state, device)}</legend>
            {ids.map((id) => (
              <label key={id} title={id}>
                <input
                  type="checkbox"
                  value={id}
                  checked={chosen.includes(id)}
                  disabled={!chosen.includes(id) && chosen.length >= MAX_METRICS}
                  onChange={() => toggle(id)}
                />
                {labelOf(splitMetric(id)[1])} <span class="unit">{shown(id, units[id] ?? "").unit}</span>
              </label>
            ))}
          </fieldset>
        ))}
        {!groups.size && <p class="caption">{filter ? "No metric is called that." : "Nothing has been stored yet."}</p>}
      </div>
    </section>
  );
}

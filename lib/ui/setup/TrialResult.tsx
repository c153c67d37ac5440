import type { VNode } from "preact";
import { useEffect, useRef } from "preact/hooks";
import type { TrialAnswer } from "../../model/setup_help.ts";
import { asSentence } from "../../util/words.ts";
import { textOf } from "../Figure.tsx";
import { labelOf } from "../format.ts";
import { useView } from "../view.ts";

const TELLING = ["soc", "level", "voltage", "current", "power", "temperature", "state"];
const MOST_VALUES = 6;
const MOST_DEVICES = 8;
/** A cause that waiting will not mend. */
const IS_SETTING =
  /password|log ?in|\bkey\b|token|certificate|fingerprint|in use|cannot be tried|would interrupt|speed right|topic/i;

const hasValues = ({ values }: TrialAnswer["devices"][number]) =>
  Object.values(values).some(({ value }) => value !== null);

export const hasAnswered = ({ devices }: TrialAnswer): boolean => devices.some(hasValues);

export function TrialResult({ trial }: { trial: TrialAnswer }): VNode {
  const [view, element] = [useView(), useRef<HTMLDivElement>(null)];
  useEffect(() => element.current!.scrollIntoView({ block: "center" }), []);
  const heard = trial.devices.filter(hasValues);
  const causes = new Set([trial.problem, ...trial.devices.map(({ reason }) => reason)].filter((text) => text));
  const rank = (quantity: string) => (TELLING.indexOf(quantity) + 100) % 100;
  return (
    <div ref={element} class="trial" role="status">
      <p class={`notice ${heard.length ? "good" : "warning"}`}>
        <strong>{heard.length ? "It answers." : "No values came."}</strong>{" "}
        {[...causes].map((cause) => asSentence(cause!)).join(" ")}
      </p>
      {heard.slice(0, MOST_DEVICES).map(({ id, name, values }) => {
        const known = Object.entries(values).filter(([, { value }]) => value !== null)
          .sort(([a], [b]) => rank(a) - rank(b));
        return (
          <div key={id}>
            {heard.length > 1 && <h2>{name}</h2>}
            <dl>
              {known.slice(0, heard.length > 1 ? MOST_VALUES / 2 : MOST_VALUES).map(([quantity, { value, unit }]) => {
                const [text, shownUnit] = textOf(view, `${id}.${quantity}`, value, unit);
                return (
                  <div key={quantity}>
                    <dt>{labelOf(quantity)}</dt>
                    <dd class="figure">
                      {text} <span class="unit">{shownUnit}</span>
                    </dd>
                  </div>
                );
              })}
            </dl>
          </div>
        );
      })}
      {heard.length > MOST_DEVICES && <p class="help">There are {heard.length} devices in all.</p>}
      {!heard.length && !IS_SETTING.test([...causes].join(" ")) && (
        <p class="help">If the device is asleep or switched off, save it anyway. Skerry will keep trying.</p>
      )}
    </div>
  );
}

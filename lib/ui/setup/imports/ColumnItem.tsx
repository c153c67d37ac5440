// One column of a report, which opens to its settings.
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { splitAmount } from "../../../model/amounts.ts";
import type { ImportChoices, SiteImports } from "../../../model/import_job.ts";
import type { ImportedColumn } from "../../../model/imports.ts";
import { SITE } from "../../../model/reading.ts";
import { baseUnit } from "../../../model/unit_scales.ts";
import { labelOf } from "../../format.ts";
import { CheckField, ChoiceField, type Choices } from "../Field.tsx";
import { type ColumnKey, saidOf, saying, skipping } from "./choices.ts";
import { AUTOMATIC, type Choosing, deviceLabel } from "./FileFields.tsx";
import { counted, inKwh, MEANING_CHOICES, meaningInWords, remarksOn, spanInWords } from "./words.ts";

const KEYS: ColumnKey[] = ["unit", "meaning", "map"];
const UNITS = "W kW MW Wh kWh MWh V mV A mA Ah % °C °F K Hz VA L m³ hPa bar m/s km/h kn mph m ft s min h".split(" ");

/** `readWith` are the choices that gave the report. */
export function ColumnItem(
  { column, readWith, choices, choose, history }: Choosing & { column: ImportedColumn; readWith: ImportChoices },
): VNode {
  const { column: heading, metric, unit, values, from, to, kwh } = column;
  const [isOpen, setOpen] = useState(false);
  const isSkipped = (choices: ImportChoices) => Boolean(choices.skip?.includes(heading));
  const isChanged = isSkipped(choices) !== isSkipped(readWith) ||
    KEYS.some((key) => saidOf(choices, key, heading) !== saidOf(readWith, key, heading));
  const of = (key: ColumnKey) => ({
    path: key,
    value: saidOf(choices, key, heading),
    onChange: (value: string) => choose(saying(choices, key, heading, value)),
  });
  return (
    <li class="column">
      <button type="button" class="row" aria-expanded={isOpen} onClick={() => setOpen(!isOpen)}>
        <span class="words">
          <strong>{heading}</strong>
          {metric && (
            <>
              <span class="detail meaning">
                {meaningInWords(column)}
                {column.meaning !== "text" && (unit ? `, in ${unit}` : ", with no unit")}
              </span>
              {kwh !== undefined && (
                <span class="detail meaning">
                  Adds <b>{inKwh(kwh)}</b> of energy
                </span>
              )}
              <span class="detail">
                {counted(values, "value")}
                {from !== undefined && `, ${spanInWords(from, to!, history.timezone)}`}
              </span>
              <span class="detail">
                Stored as {metric.split(".")[0]}.<wbr />
                {metric.split(".")[1]}
              </span>
            </>
          )}
          {remarksOn(column).map((remark) => <span key={remark} class="detail remark">{remark}</span>)}
        </span>
        {(isChanged || !metric) && <span class="badge">{isChanged ? "Changed" : "Left out"}</span>}
      </button>
      {isOpen && (
        <div class="form">
          {!isSkipped(choices) && (
            <>
              <ChoiceField
                {...of("map")}
                label="Store it as"
                help="Choose one of your metrics, and the old years and the new make one line."
                choices={[["", "A metric of its own"], ...fitting(history, of("unit").value || unit, column)]}
              />
              <ChoiceField
                {...of("unit")}
                label="Its unit in the file"
                choices={[AUTOMATIC, ...UNITS.map((unit): Choices[number] => [unit, unit])]}
              />
              <ChoiceField {...of("meaning")} label="Its numbers are" choices={[AUTOMATIC, ...MEANING_CHOICES]} />
            </>
          )}
          <CheckField
            path="skip"
            label="Leave it out"
            isChecked={isSkipped(choices)}
            onChange={(isChecked) => choose(skipping(choices, heading, isChecked))}
          />
        </div>
      )}
    </li>
  );
}

/** The site's metrics that a column in this unit could join. An amount of energy can join a power too. */
function fitting({ devices }: SiteImports, unit: string, { period }: ImportedColumn): Choices {
  const kindOf = (unit: string) => baseUnit(unit) ?? unit;
  const kinds = [kindOf(unit), ...period && kindOf(unit) === "kWh" ? ["W"] : []];
  return devices.flatMap((device) =>
    Object.entries(device.units)
      .filter(([quantity, own]) => (period || !splitAmount(quantity)) && (!unit || !own || kinds.includes(kindOf(own))))
      .map(([quantity, own]): Choices[number] => [
        `${device.id}.${quantity}`,
        `${device.id === SITE ? "Site" : deviceLabel(device)}: ${labelOf(quantity)}${own && ` (${own})`}`,
      ])
  );
}

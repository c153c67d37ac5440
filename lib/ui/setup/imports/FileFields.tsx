// What can be said of a file as a whole.
import type { VNode } from "preact";
import { useMemo, useState } from "preact/hooks";
import type { ImportChoices, SiteImports } from "../../../model/import_job.ts";
import { SITE, toName } from "../../../model/reading.ts";
import { labelOf } from "../../format.ts";
import { CheckField, ChoiceField, type Choices, TextField } from "../Field.tsx";
import { saidOf, saying, withChoices } from "./choices.ts";
import { DATE_ORDER_CHOICES, DECIMAL_CHOICES, ENCODING_CHOICES, PERIOD_CHOICES, zoneChoices } from "./words.ts";

export interface Choosing {
  choices: ImportChoices;
  choose(choices: ImportChoices): void;
  history: SiteImports;
}

const MAX_GROUPS = 30;
const NEW_DEVICE: Choices[number] = ["", "A new device"];

export const AUTOMATIC: Choices[number] = ["", "As the file shows"];

export const deviceLabel = ({ id, name }: SiteImports["devices"][number]): string => name === id ? labelOf(id) : name;

function deviceChoices({ devices }: SiteImports): Choices {
  return devices.filter(({ id }) => id !== SITE).map((device) => [device.id, deviceLabel(device)]);
}

export function DeviceField({ choices, choose, history }: Choosing): VNode {
  const { device = "" } = choices;
  const devices = deviceChoices(history);
  const isKnown = devices.some(([id]) => id === device);
  const [typed, setTyped] = useState(isKnown ? "" : labelOf(device));
  const [isNew, setNew] = useState(!isKnown);
  const set = (device: string) => choose(withChoices(choices, { device }));
  return (
    <>
      {devices.length > 0 && (
        <ChoiceField
          path="device"
          label="Put it on"
          choices={[NEW_DEVICE, ...devices]}
          value={isNew ? "" : device}
          onChange={(id) => (setNew(!id), set(id || toName(typed)))}
        />
      )}
      {isNew && (
        <TextField
          path="name"
          label="Name of the device"
          isProse
          value={typed}
          onChange={(name) => (setTyped(name), set(toName(name)))}
        />
      )}
    </>
  );
}

/** For a file that names its own devices. */
export function GroupFields({ groups, choices, choose, history }: Choosing & { groups: string[] }): VNode {
  const devices = deviceChoices(history);
  // The last that fits holds, so what is said of one column goes after what is said of its device.
  const set = (group: string, id: string) => {
    const others = saying(choices, "map", group, "").map ?? [];
    choose(withChoices(choices, { map: id ? [`${group}=${id}`, ...others] : others }));
  };
  return (
    <>
      {devices.length > 0 && groups.slice(0, MAX_GROUPS).map((group, i) => (
        <ChoiceField
          key={group}
          path={`group${i}`}
          label={`Put ${group} on`}
          choices={[NEW_DEVICE, ...devices]}
          value={saidOf(choices, "map", group)}
          onChange={(id) => set(group, id)}
        />
      ))}
    </>
  );
}

export function ReadingFields({ choices, choose }: Omit<Choosing, "history">): VNode {
  const zones = useMemo(zoneChoices, []);
  const set = (changes: ImportChoices) => choose(withChoices(choices, changes));
  const of = (key: "timezone" | "dateOrder" | "decimal" | "period" | "encoding" | "timeColumn" | "sheet") => ({
    path: key,
    value: choices[key] ?? "",
    onChange: (value: string) => set({ [key]: value }),
  });
  return (
    <details class="more">
      <summary>How the file is read</summary>
      <div class="form">
        <ChoiceField {...of("timezone")} label="Time zone" choices={[["", "The file's or the site's"], ...zones]} />
        <ChoiceField {...of("dateOrder")} label="First in a date" choices={[AUTOMATIC, ...DATE_ORDER_CHOICES]} />
        <ChoiceField {...of("decimal")} label="Decimals" choices={[AUTOMATIC, ...DECIMAL_CHOICES]} />
        <ChoiceField {...of("period")} label="Each amount is for" choices={[AUTOMATIC, ...PERIOD_CHOICES]} />
        <CheckField
          path="periodEnd"
          label="An amount's time is the end of its period"
          isChecked={Boolean(choices.periodEnd)}
          onChange={(periodEnd) => set({ periodEnd })}
        />
        <ChoiceField {...of("encoding")} label="Alphabet" choices={[AUTOMATIC, ...ENCODING_CHOICES]} />
        <TextField {...of("timeColumn")} label="Heading of the times" placeholder={AUTOMATIC[1]} />
        <TextField
          path="seriesColumn"
          label="Heading of the column that tells devices apart"
          placeholder={AUTOMATIC[1]}
          value={choices.seriesColumn?.join() ?? ""}
          onChange={(headings) => set({ seriesColumn: headings ? headings.split(",") : [] })}
        />
        <TextField {...of("sheet")} label="Sheet of a workbook" placeholder="The one that has times" />
      </div>
    </details>
  );
}

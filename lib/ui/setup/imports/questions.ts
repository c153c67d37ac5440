// Where the reader refuses a file and names a flag, the page asks a question instead.
import type { ImportChoices } from "../../../model/import_job.ts";
import { toName } from "../../../model/reading.ts";
import type { Choices } from "../Field.tsx";
import { saying, skipping, withChoices } from "./choices.ts";
import {
  DATE_ORDER_CHOICES,
  DECIMAL_CHOICES,
  ENCODING_CHOICES,
  maskingName,
  MEANING_CHOICES,
  PERIOD_CHOICES,
  QUOTED,
  zoneChoices,
} from "./words.ts";

export interface ReaderQuestion {
  label: string;
  /** Without these, the answer is typed. */
  choices?: Choices;
  /** The column that can be left out instead. */
  column?: string;
  answered(choices: ImportChoices, answer: string): ImportChoices;
}

/** A long text is quoted by its start, which `*` then stands for the rest of. */
const asPattern = (text = "") => text.replace(/…$/, "*");

/** The column in which a bad cell was found, without which the rest may be good. */
export function columnIn(problem: string, fileName: string): string | undefined {
  const [, heading] = new RegExp(`(?:[Tt]he|in) column (${QUOTED.source})`).exec(maskingName(problem, fileName)) ?? [];
  return heading && asPattern(unquoted(heading));
}

export function questionIn(problem: string, fileName: string): ReaderQuestion | undefined {
  const message = maskingName(problem, fileName);
  const texts = (message.match(QUOTED) ?? []).map(unquoted);
  const own = message.replace(QUOTED, '""');
  const setting = (key: keyof ImportChoices, label: string, choices?: Choices): ReaderQuestion => ({
    label,
    choices,
    answered: (given, answer) => withChoices(given, { [key]: answer }),
  });
  if (own.startsWith("--device is")) return setting("device", "Whose values are they?", [["", "Wendy's own devices"]]);
  if (own.startsWith("--sheet is")) return setting("sheet", "What should be read?", [["", "The whole file"]]);
  // These are about an earlier answer, which has to be changed.
  if (own.startsWith("--") || /: --[a-z-]+: /.test(own)) return undefined;

  switch (/--([a-z-]+)/.exec(own)?.[1]) {
    case "date-order":
      return setting("dateOrder", "What comes first in its dates?", DATE_ORDER_CHOICES);
    case "decimal":
      return setting("decimal", "How does it write decimals?", DECIMAL_CHOICES);
    case "timezone":
      return setting("timezone", "In which time zone are its times?", zoneChoices());
    case "period":
      return setting("period", "How long a time is each row for?", PERIOD_CHOICES);
    case "encoding":
      return setting("encoding", "In which alphabet is it written?", ENCODING_CHOICES);
    case "sheet":
      return setting("sheet", "Which sheet should be read?", texts.length ? sheetChoices(texts) : undefined);
    case "time-column":
      return setting("timeColumn", "What is the heading of the column with the times?", headingsIn(texts[1]));
    case "device":
      return {
        label: "What should its device be called?",
        answered: (given, name) => withChoices(given, { device: toName(name) }),
      };
    case "series-column": {
      const answered = (given: ImportChoices, heading: string) =>
        withChoices(given, { seriesColumn: [...(given.seriesColumn ?? []).filter((one) => one !== "none"), heading] });
      if (!own.includes("--series-column none")) {
        return { label: "What is the heading of the column that tells its rows apart?", answered };
      }
      const choices: Choices = [[texts[0], "Yes, keep them apart"], ["none", "No, it is all one device"]];
      return { label: `Does the column “${texts[0]}” tell several devices apart?`, choices, answered };
    }
    case "meaning": {
      const column = asPattern(texts[0]);
      return {
        label: `What are the numbers in “${texts[0]}”?`,
        choices: MEANING_CHOICES.slice(2),
        column,
        answered: (given, meaning) => saying(given, "meaning", column, meaning),
      };
    }
    case "unit": {
      const heading = texts.at(-1);
      const column = asPattern(heading);
      return {
        label: `In which unit are the bare numbers in “${heading}”?`,
        choices: own.includes("too large") ? [["Wh", "Wh"], ["kWh", "kWh"]] : undefined,
        column,
        answered: (given, unit) => saying(given, "unit", column, unit.trim()),
      };
    }
    case "map": {
      const heading = texts[own.includes("are both") ? 1 : 0];
      const column = asPattern(heading);
      return {
        label: `Under which name should “${heading}” be stored?`,
        column,
        answered: (given, name) =>
          saying(skipping(given, column, false), "map", column, `${given.device ?? "imported"}.${toName(name)}`),
      };
    }
  }
}

function sheetChoices(sheets: string[]): Choices {
  return sheets.map((sheet) => [sheet, sheet === "*" ? "All of them, as the days or months of one log" : sheet]);
}

function unquoted(text: string): string {
  try {
    return JSON.parse(text);
  } catch {
    return text.slice(1, -1);
  }
}

/** Those of a first line, if all of it was quoted. */
function headingsIn(line = ""): Choices | undefined {
  const cells = new Set(line.split(/[,;\t|]/).map((cell) => cell.replaceAll('"', "").trim()).filter(Boolean));
  return cells.size > 1 && !line.endsWith("…") ? [...cells].map((cell) => [cell, cell]) : undefined;
}

// What the cells of a value column can hold, as spreadsheets and loggers write them.

export type DecimalMark = "." | ",";

/** Ways of writing "no value". A missing reading must not become a text, let alone a zero. */
const MISSING = /^(|-+|–|—|n\/?a|nan|null|#n\/a|#div\/0!|#value!|#ref!|#num!|#name\?|unavailable)$/i;
/** Digits with whatever signs, marks and grouping, and perhaps a unit: anything that someone may have meant as a number. */
const NUMERIC =
  /^(\()?([-+−–]?)\s*(\d(?:[\d.,]|['’\s](?=\d))*|[.,]\d+)([eE][-+]?\d+)?(-?)\s*(%|°[CF]?|[℃℉]|[km]?[VAW]|MW|[kM]?Wh|k?VA|m?Ah|Hz|L|hPa|km\/h|m\/s|mph)?(\))?$/;
const PLAIN = /^-?\d+(\.\d+)?$/;

export function isMissing(cell: string): boolean {
  return MISSING.test(cell);
}

/** Whether a text can stand in a cell as it is, and be read back as that text and nothing else. */
export function isPlainText(text: string): boolean {
  return text === text.trim() && !/^[=+\-@'＝＋－＠]/.test(text) && !isMissing(text) && !NUMERIC.test(text);
}

const GROUPED = {
  ".": /^(\d+|[1-9]\d{0,2}(,\d{3})+|\d{1,3}(['’\s]\d{3})+)?(\.\d*)?$/,
  ",": /^(\d+|[1-9]\d{0,2}(\.\d{3})+|\d{1,3}(['’\s]\d{3})+)?(,\d*)?$/,
};

export interface NumberCell {
  /** The number with a decimal point, and with a decimal comma. NaN where it cannot be read that way. */
  ".": number;
  ",": number;
  unit?: string;
}

/** Reads a cell both ways, since only the whole file tells what `1,234` means. Undefined if it is no number. */
export function readNumber(cell: string): NumberCell | undefined {
  // The common case, unless the point could be grouping thousands.
  if (PLAIN.test(cell) && (cell[cell.length - 4] !== "." || cell.length > 8)) {
    return { ".": Number(cell), ",": cell.includes(".") ? NaN : Number(cell) };
  }
  const [, open, sign, digits, exponent = "", trailingMinus, unit, close] = NUMERIC.exec(cell) ?? [];
  if (!digits || Boolean(open) !== Boolean(close)) return undefined;
  const negative = Boolean(open || trailingMinus || (sign && sign !== "+"));
  const readWith = (mark: DecimalMark) => {
    if (!GROUPED[mark].test(digits)) return NaN;
    const [whole, fraction = ""] = digits.split(mark);
    return Number(`${negative ? "-" : ""}${whole.replace(/\D/g, "") || 0}.${fraction}0${exponent}`);
  };
  return { ".": readWith("."), ",": readWith(","), unit };
}

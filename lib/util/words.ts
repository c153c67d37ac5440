const WORDS = new Map(
  Object.entries({
    soc: "charge",
    ok: "OK",
    ac: "AC",
    dc: "DC",
    pv: "PV",
    mppt: "MPPT",
    lpg: "LPG",
    lng: "LNG",
    bms: "BMS",
    leds: "LEDs",
    va: "VA",
    l1: "L1",
    l2: "L2",
    l3: "L3",
  }),
);

/** `ac_out_power` gives "AC out power". */
export function labelOf(name: string): string {
  const text = name.split("_").map((word) => WORDS.get(word) ?? word).join(" ");
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** "1 value was" or "200 values were". Zero stands for a number that is not known. */
export function valuesWere(count: number): string {
  return count === 1 ? "1 value was" : `${count || "Some"} values were`;
}

/** With a full stop, unless it ends in one or in a question mark. */
export function asSentence(text: string): string {
  return text.replace(/(?<![.?])$/, ".");
}

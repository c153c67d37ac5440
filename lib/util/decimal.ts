/** All that are exact in a double. Parsed, since `**` may be off in the last digit. */
export const POWERS_OF_TEN = Array.from({ length: 23 }, (_, exponent) => Number(`1e${exponent}`));

/** Rounds away binary noise: 13.280000000000001 gives 13.28. Never gives -0. */
export function tidy(value: number, digits = 15): number {
  return (Number.isSafeInteger(value) ? value : Number(value.toPrecision(digits))) + 0;
}

export function roundTo(value: number, decimals: number): number {
  const scale = POWERS_OF_TEN[decimals] ?? 10 ** decimals;
  return Math.round(value * scale) / scale + 0;
}

/** The shortest decimal that means the same float32: 13.479999542236328 gives 13.48. */
export function tidyFloat32(value: number): number {
  for (let digits = 6; digits < 9; digits++) {
    const short = tidy(value, digits);
    if (Math.fround(short) === value) return short;
  }
  return tidy(value, 9);
}

/** A float16 to five decimals. That tells every one from 0.016 up from its neighbours, without a tail of 24 digits. */
export function tidyFloat16(value: number): number {
  return Math.round(value * 1e5) / 1e5 + 0;
}

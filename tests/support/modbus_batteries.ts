const run = (first, words) => Object.fromEntries(words.map((word, i) => [first + i, word & 0xffff]));

/** Registers of healthy batteries, made up from each make's map. */
export const PACE = {
  ...run(0, [-1234, 4961, 76, 99, 7650, 10025, 10000, 41, 0, 0, 0, 0x0e00, 0, 0, 0]),
  ...run(15, Array.from({ length: 15 }, (_, i) => 3300 + i)),
  ...run(30, [0, -15, 5, 10, 20, 125, -40]),
};
export const EG4 = {
  ...run(0, [1329, 2550, 3321, 3322, 3323, 3324, ...Array(12).fill(0)]),
  ...run(18, [-2, 0, 0, 256, 200, 100, 64, 0x8001, 0, 0, 0, 1, 12, 0x55d4, 0xa800, 0xfd00, 0, 0, 4]),
};
export const RENOGY = {
  ...run(5000, [4, 33, 33, 33, 33, ...Array(12).fill(0), 2, 180, 185, ...Array(14).fill(0)]),
  ...run(5042, [-250, 133, 1, 3743, 1, 34464, 12, 148, 100, 5000, -10000]),
  ...run(5100, [0, 0, 0, 0, 0, 0, 14, 0]),
};

/** A device for a ModbusSimulator that has these holding registers, and meets any other with `otherwise`. */
export function battery(words, otherwise = { exception: 2 }) {
  return ({ table, address, count }) => {
    const found = Array.from({ length: count }, (_, i) => words[address + i]);
    return table === "holding" && !found.includes(undefined) ? found : otherwise ?? undefined;
  };
}

const ROVER = { 0x100: 80, 0x101: 132, 0x102: 0, 0x103: 0x1919 };
const TRACER = { 0x3104: 1320, 0x311a: 80 };

const holding = (wanted, words) => ({ table, address, count }) =>
  table === wanted && address in words
    ? Array.from({ length: count }, (_, i) => words[address + i] ?? 0)
    : { exception: 2 };

/** Devices for a ModbusSimulator, each at 13.2 V. They answer at every unit id. */
export const rover = holding("holding", ROVER);
export const tracer = holding("input", TRACER);

export const inverterOf = (values, source) => ["inverter", values, source];

/** What a healthy all-in-one reads. Its load is what is left after its losses. Without `grid`, its input is dead. */
export function hybrid({ solar = 0, grid, generator = 0, battery }) {
  return {
    voltage: 52,
    current: battery / 52,
    power: battery,
    soc: 60,
    array_power: solar,
    array_1_power: solar / 2,
    array_2_power: solar / 2,
    ac_in_voltage: grid === undefined ? 0 : 230,
    ac_in_power: grid ?? 0,
    generator_power: generator,
    ac_out_power: Math.round(0.95 * (solar + (grid ?? 0) + generator - battery) - 30),
  };
}

/** One that measures no AC input, and cuts its battery's current down to whole amperes. */
export function voltronic({ solar = 0, battery, load, onGrid = false }) {
  const current = Math.trunc(battery / 52) || 0;
  return {
    voltage: 52,
    current,
    power: 52 * current,
    soc: 60,
    array_power: solar,
    ac_in_voltage: onGrid ? 230 : 0,
    ac_out_power: load,
    state: onGrid ? "passthrough" : "inverting",
  };
}

import type { CounterRole } from "./role.ts";

/** All that must be remembered of a counter to book its next reading. Values are in kWh, times in Unix seconds. */
export interface CounterState {
  /** The last value that was believed, and when it was last seen. */
  level: number;
  time: number;
  /** A value that does not follow from `level`. It is a glitch unless later readings climb from it. */
  doubt?: { level: number; time: number; climbs: number };
}

const CLIMBS_TO_BELIEVE = 2;
/** A rise above this much at once, plus this rate, is a glitch or another meter. */
const MAX_JUMP_KWH = 50;
const MAX_KWH_PER_SECOND = 250 / 3600;
/** A daily counter that stays low this long has been reset. */
const DAILY_PATIENCE = 3600;
const DAY = 86_400;

/**
 * Takes one reading of a counter. Returns the next state, and the kWh that the reading proves. This is for outputs,
 * which cannot take a value back. History can, and uses a CounterAccount.
 */
export function stepCounter(
  state: CounterState | undefined,
  time: number,
  reading: number,
  role: CounterRole,
): [CounterState, number] {
  const value = reading * role.kwh;
  const believed = { level: value, time };
  if (!state || (role.daily && time - state.time > DAY && !state.doubt)) {
    return [believed, role.daily && isPlausible(value, DAY) ? value : 0];
  }
  const { doubt } = state;
  const reset = role.daily && doubt && doubt.level < state.level;
  if (reset && time - doubt.time >= DAILY_PATIENCE && isPlausible(value, time - state.time)) return [believed, value];
  if (isPlausible(value - state.level, time - state.time)) return [believed, value - state.level];

  // Zero is what a device sends when it does not know, so zero alone never proves a wrap.
  const span = (role.wraps ?? 0) * role.kwh;
  const wrapped = value + span - state.level;
  if (value > 0 && value < state.level && wrapped < span / 10 && isPlausible(wrapped, time - state.time)) {
    return [believed, wrapped];
  }

  if (!doubt || !isPlausible(value - doubt.level, time - doubt.time)) {
    return [{ ...state, doubt: { level: value, time, climbs: 0 } }, 0];
  }
  if (value === doubt.level) return [state, 0];
  if (reset) return [believed, Math.max(0, value)];
  if (doubt.climbs + 1 >= CLIMBS_TO_BELIEVE) return [believed, value - doubt.level];
  return [{ ...state, doubt: { ...doubt, climbs: doubt.climbs + 1 } }, 0];
}

/** Whether any counter can rise by so many kWh in this time. */
export function isPlausible(rise: number, seconds: number): boolean {
  return rise >= 0 && rise <= MAX_JUMP_KWH + seconds * MAX_KWH_PER_SECOND;
}

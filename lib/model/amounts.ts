// An amount is what one period had, such as the kWh of a day. It is stored at the period's first second, and its name
// tells the period, so that it means the same in an export and on a display.

/** Days and longer are the site's own, by its calendar. */
const AMOUNT = /^(.+)_per_(\d{1,3}min|hour|day|week|month|year)$/;

export function amountName(quantity: string, period: string): string {
  return `${quantity}_per_${period}`;
}

/** For `pv_energy_per_day`: `pv_energy` and `day`. */
export function splitAmount(quantity: string): [quantity: string, period: string] | undefined {
  const [, base, period] = AMOUNT.exec(quantity) ?? [];
  return base ? [base, period] : undefined;
}

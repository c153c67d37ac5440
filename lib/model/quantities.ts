const UNITS = new Map(Object.entries({
  voltage: "V",
  current: "A",
  current_limit: "A",
  power: "W",
  energy: "kWh",
  energy_today: "kWh",
  frequency: "Hz",
  temperature: "°C",
  soc: "%",
  level: "%",
  humidity: "%",
  consumed: "Ah",
  time_to_go: "s",
  volume: "L",
  capacity: "L",
  latitude: "°",
  longitude: "°",
  heading: "°",
  course_over_ground: "°",
  wind_angle_apparent: "°",
  speed_over_ground: "m/s",
  speed_through_water: "m/s",
  wind_speed_apparent: "m/s",
  depth: "m",
}));

const UNIT_BY_ENDING = /_(voltage|current|power|energy|energy_today|frequency|temperature)$/;

/** The unit that a quantity's name implies, such as V for `array_voltage`; "" if it implies none. */
export function standardUnit(quantity: string): string {
  return UNITS.get(UNIT_BY_ENDING.exec(quantity)?.[1] ?? quantity) ?? "";
}

/** Whether a name plainly tells where the site is, for checking a config. A site's `Privacy` judges values too. */
export function isPosition(name: string): boolean {
  return /latitude|longitude|(^|_)(lat|lon|lng|position)\d*(_|$)/.test(name.slice(name.indexOf(".") + 1));
}

// What a quantity's name says about its values. MQTT's names arrive in lower case, so `gpsLat` is `gpslat`.
import { standardUnit } from "../quantities.ts";

/**
 * `position` and `address` are certain, whatever the value. The rest say how a value is to be judged: a `coordinate` may
 * be half of a position, a `place` or a `host` may be one in any notation, a `version` only looks like an address, and
 * the numbers of a `measurement` are never a position.
 */
export type NameClass = "position" | "address" | "coordinate" | "place" | "host" | "version" | "measurement" | "plain";

/** Matches any of these as a whole word of a name, with or without a number after it. */
const anyWord = (words: string) => new RegExp(`(?:^|_)(?:${words.replaceAll(" ", "|")})\\d*(?:_|$)`);

const WHOSE = "gps|gnss|geo|pos|loc|home|last|cur|curr|current|boat|ship|anchor|site|my";
const POSITION = new RegExp(
  `^long$|latitud|longitud(?!in)|lattitud|latl(?:on|ng)|l(?:on|ong|ng)lat|geohash|northing|easting|maidenhead|(?:${WHOSE})position|` +
    anyWord(`lat lon lng coords? coordinates? (?:${WHOSE})(?:lat|lon|lng|coords?|coordinates) (?:gps|gnss|geo)_?long`)
      .source,
);
const POSITION_WORD = anyWord("position");
/** Things that have a position which is not on the map. */
const MOVING_PART = anyWord(
  "valve rudder switch cover blind shutter curtain damper flap vent throttle choke tap lever knob selector actuator " +
    "motor servo door window hatch tilt trim",
);
const ADDRESS = anyWord("ip ipv ipaddr ipaddress localip wanip macaddr macaddress mac_address hostname b?ssid");

const COORDINATE = /(?:^|_)(?:lat|lon|lng)|(?:lat|lon|lng|long)(?:deg|dd|e\d)?\d*(?:_|$)/;
/** Words that begin or end as a coordinate's name does. */
const LOOKALIKES =
  /late(?:ncy|st|ral|nt|r)?(?![a-z\d])|latch|lattice|[fp]lat|(?:gal|sa|py|ny|co|me|epsi)lon|(?:a|be|fur|pro|too)long|longe|longitudin|long_?(?:term|press|run|time|av|mean|wave)/g;
const PLACE =
  /(?:^|_)(?:pos|loc|(?:geo)?location|geo|geometry|gps|gnss|fix|place|where|locator|street|postcode)_?(?:\d|[xyne]|north|east)?$/;
const HOST = /(?:^|_)(?:host|mac|gateway|dns|server|broker|peer|url|uri|endpoint|addr|address)_?\d*$/;
const VERSION =
  /version|firmware|software|hardware|(?:^|_)(?:fw|sw|hw|ver|rev|revision|build|release|core|sdk|obis)(?:_|\d|$)/;
const MEASUREMENT = new RegExp(
  "volt|current|power|energy|temp|humid|press|freq|speed|accel|gyro|magnet|factor|ratio(?!n)|percent|efficien|" +
    "level|depth|altitude|height|distance|heading|course|bearing|angle|direction|azimuth|elevation|accuracy|" +
    "resist|capacit|charge|flow|weight|price|cost|yield|total|uptime|duration|latency|illumin|irradi|moist|dew|" +
    anyWord(
      "[vit] amps? watts? k?wh ah hz pf soc soh cell cells batt? battery vbat vcc vin vout adc ph ec tds orp co lux " +
        "uv hum rh rssi snr load cpu mem rain wind gust roll pitch yaw heel [hvp]dop alt sog cog rate mean avg duty " +
        "gain offset set drift variation rudder log trip time",
    ).source,
);

export function classOf(quantity: string): NameClass {
  if (POSITION.test(quantity)) return "position";
  if (POSITION_WORD.test(quantity)) {
    // Alone, it is also how far a blind is open.
    return MOVING_PART.test(quantity) ? "measurement" : quantity === "position" ? "coordinate" : "position";
  }
  if (standardUnit(quantity)) return "measurement";
  if (VERSION.test(quantity)) return "version";
  if (ADDRESS.test(quantity) && !MEASUREMENT.test(quantity)) return "address";
  if (COORDINATE.test(quantity.replace(LOOKALIKES, "x"))) return "coordinate";
  if (MEASUREMENT.test(quantity)) return "measurement";
  return PLACE.test(quantity) ? "place" : HOST.test(quantity) ? "host" : "plain";
}

const AXES = [["0", "1"], ["1", "2"], ["x", "y"], ["n", "e"], ["north", "east"], ["la", "lo"]];

/** Whether two names differ only as the two halves of one thing do: `fix_0` and `fix_1`, or `x` and `y`. */
export function areHalves(a: string, b: string): boolean {
  return AXES.some(([first, second]) =>
    [[a, b], [b, a]].some(([one, other]) => one.endsWith(first) && other === one.slice(0, -first.length) + second)
  );
}

/** The names that the latitude beside this longitude would have, or the other way round. */
export function counterpartsOf(quantity: string): string[] {
  return [
    quantity.replace(/long?|lng/, "lat"),
    ...["lon", "long", "lng"].map((word) => quantity.replace("lat", word)),
  ].filter((name) => name !== quantity);
}

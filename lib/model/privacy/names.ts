// What a quantity's name says about its values. MQTT's names arrive in lower case, so `gpsLat` is `gpslat`.
import { standardUnit } from "../quantities.ts";

/**
 * `position` and `address` are certain, whatever the value. The rest say how a value is to be judged: a `coordinate` may
 * be half of a position, a `place` or a `host` may be one in any notation, a `grid` is the mains or a map's square, a
 * `cell` is a battery's or a mobile network's, a `version` only looks like an address, and the numbers of a `measurement`
 * are never a position.
 */
export type NameClass =
  | "position"
  | "address"
  | "coordinate"
  | "place"
  | "grid"
  | "cell"
  | "host"
  | "version"
  | "measurement"
  | "plain";

/** Matches any of these as a whole word of a name, with or without a number after it. */
const anyWord = (words: string) => new RegExp(`(?:^|_)(?:${words.replaceAll(" ", "|")})\\d*(?:_|$)`);

const WHOSE = "gps|gnss|geo|pos|loc|home|last|cur|curr|current|boat|ship|anchor|site|my";
/** German, Dutch, the Nordic languages, Russian and Turkish. An umlaut may arrive spelt out, bare, or as a gap. */
const DEGREES_ABROAD =
  "(?:breiten|breedte|bredde?|l(?:ae|a|e|_)?ng(?:en|te|de?))_?gra+d|(?:leveys|pituus)_?(?:aste|piiri)|" +
  "shirota|dolgota|enlem|boylam";
/** In these languages, and in Polish, Czech and Hungarian, the usual words also mean a width and a length. */
const SIDES = "breite l(?:ae|a|_)?nge breedte lengte bredde? l(?:ae|a|e|_)?ngde? leveys pituus szerokosc d[l_]?ugosc " +
  "sirka delka szelesseg hosszusag";
const SIDE = anyWord(SIDES);
const BARE_SIDE = new RegExp(`^(?:(?:${WHOSE})_?)?(?:${SIDES.replaceAll(" ", "|")})$`);
const POSITION = new RegExp(
  `^long$|latitud|longitud(?!inal)|${DEGREES_ABROAD}|lattitud|latl(?:on|ng)|l(?:on|ong|ng)lat|geohash|northing|easting|maidenhead|(?:${WHOSE})position|` +
    anyWord(`lat lon lng coords? coordinates? (?:${WHOSE})(?:lat|lon|lng|coords?|coordinates) (?:gps|gnss|geo)_?long`)
      .source,
);
const POSITION_WORD = anyWord("position");
/** Things that have a position which is not on the map. */
const MOVING_PART = anyWord(
  "valve rudder switch cover blind shutter curtain damper flap vent throttle choke tap lever knob selector actuator " +
    "motor servo door window hatch tilt trim",
);
const ADDRESS = anyWord("ip ipv ipaddr ipaddress localip wanip macaddr macaddress mac_address hostname [be]?ssid");
/** These tell something about an address, or about a casing, as `ip_rating` does. */
const NO_ADDRESS = /(?:^|_)ip_(?:rating|rated|class|code|grade|protection|mode|type|status|state|count|changes)$/;

const COORDINATE = /(?:^|_)(?:lat|lon|lng)|(?:lat|lon|lng|long)(?:deg|dd|e\d)?\d*(?:_|$)/;
/** Words that begin or end as a coordinate's name does. */
const LOOKALIKES =
  /late(?:ncy|st|ral|nt|r)?(?![a-z\d])|latch|lattice|[fp]lat|(?:gal|sa|py|ny|co|me|epsi)lon|(?:a|be|fur|pro|too)long|longe|longitudin|long_?(?:term|press|run|time|av|mean|wave)/g;
const PLACE =
  /(?:^|_)(?:pos|loc|(?:geo)?location|geo|geometry|gps|gnss|fix|place|where|locator|qth|grid_?(?:square|ref|reference)|street|postcode)_?(?:\d|[xyne]|north|east)?$/;
const GRID = /(?:^|_)(?:grid|square)$/;
const CELL = anyWord("(?:cell|tower|enb|enodeb|gnb)_?id cell_?tower eci e?cgi lac");
/** A battery names its highest and its lowest cell. */
const OF_BATTERY = /min|max|high|low|volt|temp|balanc/;
const HOST = new RegExp(
  "(?:^|_)(?:host|mac|gateway|dns|server|broker|peer|url|uri|endpoint|addr|address|" +
    "(?:wi_?fi|wlan|network|hotspot|access_?point|ap)(?:_?name)?|net_?name)_?\\d*$",
);
const VERSION =
  /version|firmware|software|hardware|(?:^|_)(?:fw|sw|hw|ver|rev|revision|build|release|core|sdk|obis)(?:_|\d|$)/;
const MEASUREMENT = new RegExp(
  "volt|current|power|energy|temp|humid|press|freq|speed|accel|gyro|magnet|factor|ratio(?!n)|percent|efficien|" +
    "level|depth|altitude|height|distance|heading|course|bearing|angle|direction|azimuth|elevation|accuracy|" +
    "resist|capacit|charge|flow|weight|price|cost|yield|total|uptime|duration|latency|illumin|irradi|moist|dew|" +
    anyWord(
      "[vit] amps? watts? k?wh ah hz pf soc soh cell cells batt? battery vbat vcc vin vout adc ph ec tds orp co lux " +
        "uv hum rh rssi snr load cpu mem rain wind gust roll pitch yaw heel [hvp]dop alt sog cog rate mean avg duty " +
        "gain offset set drift variation rudder log trip time " +
        "pm\\d t?voc nox no2 so2 o3 nh3 ch4 h2s eco2 hcho aqi iaq ppm ppb gas dust radon ozone noise turbidity salinity",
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
  if (ADDRESS.test(quantity) && !MEASUREMENT.test(quantity) && !NO_ADDRESS.test(quantity)) return "address";
  if (CELL.test(quantity) && !OF_BATTERY.test(quantity)) return "cell";
  if (BARE_SIDE.test(quantity) || COORDINATE.test(quantity.replace(LOOKALIKES, "x"))) return "coordinate";
  if (MEASUREMENT.test(quantity)) return "measurement";
  if (PLACE.test(quantity) || SIDE.test(quantity)) return "place";
  return GRID.test(quantity) ? "grid" : HOST.test(quantity) ? "host" : "plain";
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

// What a yacht's GPS, NMEA 2000 gateway and old SeaTalk log would send.
import { formatSentence } from "../sources/nmea0183/sentence.ts";
import { asBearing, FOOT, KNOT, RADIAN } from "../util/geo.ts";
import type { YachtValues } from "./yacht.ts";

const VARIATION = 8.5;

type Field = [size: number, value?: number];

/** A field without a value is "not available". */
const bytesOf = (fields: Field[]) =>
  fields.flatMap(([size, value = -1]) => Array.from({ length: size }, (_, i) => Math.round(value) >> 8 * i & 255));
const hex = (value: number, digits = 2) => value.toString(16).toUpperCase().padStart(digits, "0");

export function gpsLines(
  { position, overGround }: Pick<YachtValues, "position" | "overGround">,
  second: number,
): string[] {
  const packed = (degrees: number, width: number, [positive, negative]: string) => [
    (100 * Math.floor(Math.abs(degrees)) + Math.min(59.99999, Math.abs(degrees) % 1 * 60)).toFixed(5).padStart(
      width,
      "0",
    ),
    degrees < 0 ? negative : positive,
  ];
  const place = [...packed(position.latitude, 10, "NS"), ...packed(position.longitude, 11, "EW")];
  const [year, month, day, ...time] = new Date(second * 1000).toISOString().slice(2, 19).split(/\D/);
  const motion = [(overGround.speed / KNOT).toFixed(2), overGround.course.toFixed(1)];
  return [
    formatSentence("GPRMC", [time.join(""), "A", ...place, ...motion, day + month + year, VARIATION, "E", "A"]),
    formatSentence("GPGGA", [time.join(""), ...place, 1, 11, 0.8, 2, "M", 21, "M", "", ""]),
  ];
}

export function seaTalkLines({ depth, throughWater, waterTemperature }: YachtValues): string[] {
  const datagrams: Field[][] = [
    [[1, 0x00], [1, 2], [1, 0x40], [2, 10 * depth / FOOT]],
    [[1, 0x20], [1, 1], [2, 10 * throughWater / KNOT]],
    [[1, 0x27], [1, 1], [2, 100 + 10 * waterTemperature]],
  ];
  return datagrams.map((fields) => formatSentence("STALK", bytesOf(fields).map((byte) => hex(byte))));
}

/** In Yacht Devices' RAW format. */
export function nmea2000Lines(yacht: YachtValues, second: number): string[] {
  const { heading, wind, house, solarCurrent, starterVoltage, water, fuel } = yacht;
  const radians = (degrees: number): Field => [2, 1e4 * asBearing(degrees) / RADIAN];
  const dc = (
    instance: number,
    type: number,
    volts: number,
    amps?: number,
    soc?: number,
  ): [number, number, Field[]][] => [
    [127506, 40, [[1], [1, instance], [1, type], [1, soc], [1], [2], [2], [2]]],
    [127508, 40, [[1, instance], [2, 100 * volts], [2, amps === undefined ? 0x7fff : 10 * amps], [3]]],
  ];
  const messages: [pgn: number, source: number, Field[]][] = [
    [127250, 10, [[1], radians(heading - VARIATION), [2, 0x7fff], radians(VARIATION), [1, 0xfd]]],
    [130306, 20, [[1], [2, 100 * wind.speed], radians(wind.angle), [1, 0xfa], [2]]],
    [127505, 30, [[1, 0x10], [2, 250 * water], [4, 3200], [1]]],
    [127505, 31, [[1, 0x00], [2, 250 * fuel], [4, 1400], [1]]],
    ...dc(0, 0, house.voltage, house.current, house.soc),
    ...dc(1, 0, starterVoltage),
    ...dc(2, 3, house.voltage + 0.04, solarCurrent),
  ];
  const time = new Date(second * 1000).toISOString().slice(11, 23);
  return messages.flatMap(([pgn, source, fields]) =>
    framesOf(bytesOf(fields), second % 8).map((frame) =>
      `${time} R ${hex(2 << 26 | pgn << 8 | source, 8)} ${frame.map((byte) => hex(byte)).join(" ")}`
    )
  );
}

/** One frame, or those of a fast packet. */
export function framesOf(bytes: number[], sequence: number): number[][] {
  if (bytes.length <= 8) return [bytes];
  const all = [bytes.length, ...bytes];
  return Array.from(
    { length: Math.ceil(all.length / 7) },
    (_, index) => [sequence << 5 | index, ...Array.from({ length: 7 }, (_, i) => all[7 * index + i] ?? 0xff)],
  );
}

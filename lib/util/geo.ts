// Angles in degrees, clockwise from north or from the bow. Distances in metres.

export interface Position {
  latitude: number;
  longitude: number;
}

export interface Vector {
  east: number;
  north: number;
}

export const RADIAN = 180 / Math.PI;
/** In metres a second. */
export const KNOT = 1852 / 3600;
export const FOOT = 0.3048;

/** From 0 up to 360. */
export function asBearing(degrees: number): number {
  return degrees >= 0 && degrees < 360 ? degrees : (degrees % 360 + 360) % 360;
}

/** Above −180, up to 180. */
export function asRelative(degrees: number): number {
  return degrees > -180 && degrees <= 180 ? degrees : 180 - asBearing(180 - degrees);
}

export function vectorOf(length: number, bearing: number): Vector {
  return { east: length * Math.sin(bearing / RADIAN), north: length * Math.cos(bearing / RADIAN) };
}

export function lengthOf({ east, north }: Vector): number {
  return Math.hypot(east, north);
}

export function bearingOf({ east, north }: Vector): number {
  return asBearing(Math.atan2(east, north) * RADIAN);
}

export function minus(a: Vector, b: Vector): Vector {
  return { east: a.east - b.east, north: a.north - b.north };
}

/** The length of a degree on WGS 84. */
function degreeAt(latitude: number): Vector {
  const cos = (times: number) => Math.cos(times * latitude / RADIAN);
  return { east: 111_412.84 * cos(1) - 93.5 * cos(3), north: 111_132.95 - 559.82 * cos(2) + 1.175 * cos(4) };
}

/** On a flat chart around `from`, which is true enough for some kilometres. */
export function offsetTo(from: Position, to: Position): Vector {
  const { east, north } = degreeAt(from.latitude);
  return { east: asRelative(to.longitude - from.longitude) * east, north: (to.latitude - from.latitude) * north };
}

export function moved(from: Position, by: Vector): Position {
  const { east, north } = degreeAt(from.latitude);
  return { latitude: from.latitude + by.north / north, longitude: asRelative(from.longitude + by.east / east) };
}

/** The one that is nearest to all the others, which a stray one never is. */
export function mostCentral<T extends Position>(positions: T[]): T {
  const spreads = positions.map((one) => positions.reduce((sum, other) => sum + lengthOf(offsetTo(one, other)), 0));
  return positions[spreads.lastIndexOf(Math.min(...spreads))];
}

/** Receivers without a fix send 0, 0. */
export function asPosition(latitude: unknown, longitude: unknown): Position | undefined {
  if (typeof latitude !== "number" || typeof longitude !== "number") return undefined;
  const isPossible = Math.abs(latitude) <= 90 && Math.abs(longitude) <= 180 && (latitude || longitude);
  return isPossible ? { latitude, longitude } : undefined;
}

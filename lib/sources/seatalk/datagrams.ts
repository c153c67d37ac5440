// What each SeaTalk command says. `b` is the whole datagram, and `high` the upper half of its second byte.
import { bearing, coordinate, fromFeet, fromKnots, relative } from "../marine/measures.ts";
import type { Values } from "../marine/message.ts";

type Reader = (b: number[], high: number) => Values;

const word = (b: number[], at: number) => b[at] + 256 * b[at + 1];
const signed = (byte: number) => byte << 24 >> 24;
/** In half degrees, which is what agrees with an EV-1's own NMEA 2000 heading. */
const angle = (b: number[], high: number) => bearing(90 * (high & 3) + 2 * (b[2] & 0x3f) + (high >> 2) / 2);
const degrees = (whole: number, minutes: number, isNegative: unknown) =>
  minutes < 60 ? coordinate((whole + minutes / 60) * (isNegative ? -1 : 1)) : null;

export const DATAGRAMS: Record<number, [length: number, Reader]> = {
  0x00: [5, (b) => ({ depth: b[2] & 4 ? null : fromFeet(word(b, 3) / 10) })],
  0x10: [4, (b) => ({ wind_angle_apparent: 256 * b[2] + b[3] > 720 ? null : relative((256 * b[2] + b[3]) / 2) })],
  0x11: [4, (b) => ({ wind_speed_apparent: fromKnots((b[2] & 0x7f) + (b[3] & 15) / 10) })],
  0x20: [4, (b) => ({ speed_through_water: fromKnots(word(b, 2) / 10) })],
  0x21: [5, (b) => ({ trip: (word(b, 2) + 65_536 * (b[4] & 15)) / 100 })],
  0x22: [5, (b) => ({ log: word(b, 2) / 10 })],
  0x23: [4, (b, high) => ({ water_temperature: high & 4 ? null : signed(b[2]) })],
  0x25: [7, (b, high) => ({ log: (word(b, 2) + 65_536 * high) / 10, trip: (word(b, 4) + 65_536 * (b[6] & 15)) / 100 })],
  0x26: [7, (b) => ({ speed_through_water: b[6] & 0x40 ? fromKnots(word(b, 2) / 100) : null })],
  0x27: [4, (b) => ({ water_temperature: (word(b, 2) - 100) / 10 })],
  0x50: [5, (b) => ({ latitude: degrees(b[2], (word(b, 3) & 0x7fff) / 100, b[4] & 0x80) })],
  0x51: [5, (b) => ({ longitude: degrees(b[2], (word(b, 3) & 0x7fff) / 100, !(b[4] & 0x80)) })],
  0x52: [4, (b) => ({ speed_over_ground: fromKnots(word(b, 2) / 10) })],
  0x53: [3, (b, high) => ({ course_magnetic: angle(b, high) })],
  0x57: [3, (b, high) => ({ satellites: high, hdop: b[2] })],
  0x58: [8, (b, high) => ({
    latitude: degrees(b[2], (256 * b[3] + b[4]) / 1000, high & 1),
    longitude: degrees(b[5], (256 * b[6] + b[7]) / 1000, !(high & 2)),
  })],
  0x84: [9, (b, high) => ({
    heading_magnetic: angle(b, high),
    pilot_state: b[4] & 8 ? "track" : b[4] & 4 ? "wind" : b[4] & 2 ? "auto" : "standby",
    pilot_heading: bearing(90 * (b[2] >> 6) + b[3] / 2),
    rudder: signed(b[6]),
  })],
  0x89: [5, (b, high) => ({ heading_magnetic: angle(b, high) })],
  // West is positive on the wire.
  0x99: [3, (b) => ({ variation: 0 - signed(b[2]) })],
  0x9c: [4, (b, high) => ({ heading_magnetic: angle(b, high), rudder: signed(b[3]) })],
};

/** These have more digits than another datagram that says the same. */
export const FINER = [0x26, 0x27, 0x58];

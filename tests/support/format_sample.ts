import { readingsOf, steady } from "./history.ts";

/** What tests/fixtures/format-1 holds: sealed blocks, then a journal, and the same again in a spool. */
export const SEALED = [
  ...readingsOf("house.power", steady("2026-01-01T10:00Z", "2026-01-01T11:00Z", 1, (i) => i % 2 ? 300.5 : -100.5)),
  ...readingsOf("house.state", steady("2026-01-01T10:00Z", "2026-01-01T12:00Z", 600, (i) => i < 5 ? "bulk" : "float")),
  ...readingsOf("solar.energy", steady("2026-01-01T10:00Z", "2026-01-01T12:00Z", 60, (i) => (5000 + i) / 10)),
];
export const IN_JOURNAL = readingsOf("solar.energy", [["2026-01-01T12:00Z", 512], ["2026-01-01T12:01Z", 512.1]]);

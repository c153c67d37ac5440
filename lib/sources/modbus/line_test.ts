import assert from "node:assert/strict";
import { FakeClock } from "../../../tests/support/fake_clock.ts";
import { modbusScanner } from "./scanner.ts";

Deno.test("a scan of a silent port gives the cable's own reason", async () => {
  const clock = new FakeClock();
  const reason = "This cable needs RS-485 mode";
  const network = (_, { rs485 }) => () =>
    Promise.resolve({ write() {}, close() {}, silence: () => rs485 && { reason } });
  const context = { network, clock, signal: new AbortController().signal, progress() {} };
  const scanning = modbusScanner.ask("/dev/bus", { units: [9], baud: 115200 }, context);
  await clock.advance(60_000);
  assert.deepEqual(await scanning, { found: [], summary: reason });
});

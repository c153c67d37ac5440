import assert from "node:assert/strict";
import { StreamServer } from "../../lib/sim/stream_server.ts";
import { VeDirectSimulator } from "../../lib/sim/vedirect_simulator.ts";
import { asOwner } from "./site.ts";

export const SETUP = { SKERRY_SETUP: "true" };

export const post = (site, route, body) =>
  site.call(route, { method: "POST", headers: asOwner, body: JSON.stringify(body) });

export async function answerTo(site, route, body) {
  const answer = await post(site, route, body);
  assert.equal(answer.status, 200, JSON.stringify(answer.body));
  return answer.body;
}

/** A solar charger at 12 V, which talks VE.Direct. */
export const charger = (serial = "HQROOF") =>
  new StreamServer(new VeDirectSimulator(() => [{ PID: "0xA053", "SER#": serial, V: 12_000, I: 1000, PPV: 14 }]), 200);

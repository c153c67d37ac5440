import type { AlarmEvent } from "../../model/alarm.ts";

/** @deprecated Import it from lib/alarms/notifiers/send.ts. */
export type { Send } from "./send.ts";

/** An alarm event, with all that is needed to tell of it later. */
export interface Letter extends AlarmEvent {
  site: string;
  siteName: string;
  timezone: string;
  /** A reminder of an alarm that is still not acknowledged. */
  repeat?: boolean;
  test?: boolean;
}

/** Its message holds no address, since the address of a webhook is its secret. */
export class DeliveryError extends Error {
  /** `rejected` says that the receiver objects to this very message. `retryAfter` is in milliseconds. */
  constructor(message: string, readonly details: { answered?: boolean; rejected?: boolean; retryAfter?: number } = {}) {
    super(message);
  }
}

export function letterOf(
  event: AlarmEvent,
  site: { id: string; name: string; timezone: string },
  repeat = false,
): Letter {
  return { ...event, site: site.id, siteName: site.name, timezone: site.timezone, ...(repeat && { repeat }) };
}

export function testLetter(site: Parameters<typeof letterOf>[1], time: number): Letter {
  const message = "This is a test. Alarms will arrive like this.";
  return {
    ...letterOf({ id: crypto.randomUUID(), alarm: "test", state: "raised", severity: "info", message, time }, site),
    test: true,
  };
}

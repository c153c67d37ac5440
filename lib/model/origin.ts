/** The sums that a gateway such as a GX keeps of the devices behind it. */
export type GatewaySum = "solar" | "ac_solar" | "charger" | "alternator" | "grid" | "generator";

/** What the way in which a device is read says of whether another reading can hold the same flow. */
export interface Origin {
  /** False if the config has nothing that could give this device. */
  possible: boolean;
  /** Two devices of one kind on one route are two things. */
  route?: string;
  /** The route is a gateway, whose `system` device adds up some of those behind it. */
  gateway?: boolean;
  /** The sum of its gateway that it is in. */
  sum?: GatewaySum;
  /** Of a make that no gateway reads. */
  foreign?: boolean;
  /** A charger whose `power` leaves out a load output that it does not report. */
  hidesLoad?: boolean;
  /** It is a battery's own BMS, which reads one pack, or speaks for a whole bank of them. */
  bms?: "pack" | "bank";
  /** What the config calls the bank that it is in. That may be the id of the monitor which reads the whole bank. */
  bank?: string;
  /** By quantity, what the config multiplies it by. Undefined where the source takes no such line. */
  factors?: Record<string, number>;
  /** Its `power` is worked out from its current, so that is the one to correct. */
  powerFromCurrent?: boolean;
  /** It tells charging and discharging apart, so the sign of its `power` is in no doubt. */
  isSureOfSign?: boolean;
}

import { SCHEMA_LINE } from "./schema_file.ts";

/** A commented skerry.yaml. It is valid as it stands, and contacts nothing until a source is uncommented. */
export function starterConfig(timezone: string): string {
  return `${SCHEMA_LINE}
# Skerry's config. Changes take effect as they are saved; "skerry check" finds mistakes.
# Every key is explained in docs/config.md. "\${NAME}" takes a value from the environment or from .env.

site:
  id: home
  # name: Lake cabin
  timezone: ${timezone} # days, and each day's energy, follow this zone

# To find your devices, and get lines to paste here:
#   skerry scan                      cables, Bluetooth devices and thermometers
#   skerry scan mqtt://venus.local   a Victron GX
#   skerry scan tcp://gateway.lan    Modbus units
#   skerry scan /dev/ttyUSB0         whatever is on that cable
# docs/sources.md leads to an example of each type.
sources:
  # A charge controller on the network:
  # - id: wind
  #   name: Wind turbine
  #   type: modbus
  #   connect: tcp://tristar.lan:502
  #   unit: 1
  #   profile: tristar-mppt-600v

  # A battery monitor behind a Victron GX. The GX lists its unit ids under Modbus TCP, Available services.
  # - { id: house, type: modbus, connect: "tcp://venus.local", unit: 226, profile: victron-battery }

  # A device without a profile, on an RS-485 cable:
  # - id: meter
  #   type: modbus
  #   connect: /dev/ttyUSB0
  #   baud: 9600
  #   registers:
  #     power: { address: 10, type: i32, divisor: 10, unit: W }

  # A boat's instruments, which also bring an anchor watch. See docs/boats.md.
  # - { id: nav, type: nmea0183, connect: "udp://0.0.0.0:10110" }

# Skerry only reads, unless you allow more. docs/control.md has relays, generators and thermostats.

# A message to your phone when the battery is low, or a device falls silent. "skerry notify" sends a test.
# alarms: [{ id: low_battery, when: "house.soc < 30", for: 1m, clear: "house.soc > 35" }]
# notifiers: [{ id: phone, type: ntfy, url: "https://ntfy.sh/choose-a-secret-topic" }]

# Wind and sunshine for the next two days. It needs site.latitude and site.longitude, or a GPS.
# forecast: { provider: open-meteo }

# Every second is kept for good, unless you set a limit. Rollups and energy totals always stay.
# retention:
#   keep: 2y
#   min_free: 500MB

# With SKERRY_UPSTREAM set, readings also go to a display. On a dear link, send them once a minute:
# link:
#   batch: 60s

# A nightly copy of data and config:
# backup:
#   folder: /mnt/usb/skerry
`;
}

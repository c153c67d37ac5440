# One role at a time: scripts/deploy.sh standalone, source or display.
# Variables go in .env, and skerry.yaml in config/. A folder is mounted so that a saved file is seen at once.
x-skerry: &skerry
  image: skerry:${SKERRY_TAG:-current}
  build: .
  env_file: .env
  # For UDP gateways, and so that a proxy on this machine is seen to be on it. SKERRY_PORT sets the port.
  network_mode: host
  restart: unless-stopped
  init: true
  stop_grace_period: 1m
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  logging: { driver: local, options: { max-size: 2m } }

# The host's Avahi looks up .local names. Its folder is mounted, since its socket is made anew when it restarts.
x-avahi: &avahi /run/avahi-daemon:/run/avahi-daemon:ro

x-at-the-site: &at-the-site
  <<: *skerry
  volumes:
    - data:/data
    - ./config:/config
    - *avahi
    - /run/dbus:/run/dbus:ro
    # With "devices", a missing cable would stop the container from starting, and one plugged in again would be lost.
    - /dev:/dev
  # Of /dev, only serial ports can be opened: ttyUSB, ttyACM, ttyAMA and ttyS0.
  device_cgroup_rules: ["c 188:* rw", "c 166:* rw", "c 204:* rw", "c 4:64 rw"]

services:
  standalone:
    <<: *at-the-site
    profiles: [standalone]
    environment: { SKERRY_ROLE: standalone, SKERRY_DATA: /data }
  source:
    <<: *at-the-site
    profiles: [source]
    environment: { SKERRY_ROLE: source, SKERRY_DATA: /data }
  display:
    <<: *skerry
    profiles: [display]
    environment: { SKERRY_ROLE: display, SKERRY_DATA: /data }
    volumes:
      - data:/data
      - ./config:/config
      - *avahi

volumes:
  data:

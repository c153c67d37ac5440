// Written by "deno task build" from routes/ and islands/.
import type { Manifest } from "./lib/web/router.ts";
import * as route0 from "./routes/_app.tsx";
import * as route1 from "./routes/_middleware.ts";
import * as route2 from "./routes/alarms.tsx";
import * as route3 from "./routes/anchor.tsx";
import * as route4 from "./routes/api/archive/day/[date].ts";
import * as route5 from "./routes/api/archive/days.ts";
import * as route6 from "./routes/api/chia.ts";
import * as route7 from "./routes/api/events.ts";
import * as route8 from "./routes/api/forecast.ts";
import * as route9 from "./routes/api/health.ts";
import * as route10 from "./routes/api/history.ts";
import * as route11 from "./routes/api/ingest.ts";
import * as route12 from "./routes/api/recent.ts";
import * as route13 from "./routes/api/stats.ts";
import * as route14 from "./routes/api/v1/alarms/[id]/acknowledge.ts";
import * as route15 from "./routes/api/v1/alarms/index.ts";
import * as route16 from "./routes/api/v1/alarms/log.ts";
import * as route17 from "./routes/api/v1/anchor/[action].ts";
import * as route18 from "./routes/api/v1/anchor/index.ts";
import * as route19 from "./routes/api/v1/anchor/track.ts";
import * as route20 from "./routes/api/v1/config.ts";
import * as route21 from "./routes/api/v1/controls/[id]/[action].ts";
import * as route22 from "./routes/api/v1/controls/emergency-stop.ts";
import * as route23 from "./routes/api/v1/controls/index.ts";
import * as route24 from "./routes/api/v1/controls/log.ts";
import * as route25 from "./routes/api/v1/drift.ts";
import * as route26 from "./routes/api/v1/energy.ts";
import * as route27 from "./routes/api/v1/events.ts";
import * as route28 from "./routes/api/v1/forecast.ts";
import * as route29 from "./routes/api/v1/health.ts";
import * as route30 from "./routes/api/v1/history.ts";
import * as route31 from "./routes/api/v1/metrics/[id].ts";
import * as route32 from "./routes/api/v1/metrics/index.ts";
import * as route33 from "./routes/api/v1/notifiers/[id]/try.ts";
import * as route34 from "./routes/api/v1/notifiers/index.ts";
import * as route35 from "./routes/api/v1/openapi.json.ts";
import * as route36 from "./routes/api/v1/readings.ts";
import * as route37 from "./routes/api/v1/recent.ts";
import * as route38 from "./routes/api/v1/scan.ts";
import * as route39 from "./routes/api/v1/setup/diagnostics.ts";
import * as route40 from "./routes/api/v1/setup/edits.ts";
import * as route41 from "./routes/api/v1/setup/forms.ts";
import * as route42 from "./routes/api/v1/setup/imports/[id]/take-back.ts";
import * as route43 from "./routes/api/v1/setup/imports/current/cancel.ts";
import * as route44 from "./routes/api/v1/setup/imports/current/confirm.ts";
import * as route45 from "./routes/api/v1/setup/imports/current/index.ts";
import * as route46 from "./routes/api/v1/setup/imports/current/read.ts";
import * as route47 from "./routes/api/v1/setup/imports/index.ts";
import * as route48 from "./routes/api/v1/setup/index.ts";
import * as route49 from "./routes/api/v1/setup/link.ts";
import * as route50 from "./routes/api/v1/setup/log.ts";
import * as route51 from "./routes/api/v1/setup/recordings/[name].ts";
import * as route52 from "./routes/api/v1/setup/recordings/index.ts";
import * as route53 from "./routes/api/v1/setup/restart.ts";
import * as route54 from "./routes/api/v1/setup/traffic/[source].ts";
import * as route55 from "./routes/api/v1/setup/trial.ts";
import * as route56 from "./routes/api/v1/setup/undo.ts";
import * as route57 from "./routes/api/v1/sites.ts";
import * as route58 from "./routes/api/v1/source-types.ts";
import * as route59 from "./routes/api/v1/sources.ts";
import * as route60 from "./routes/api/v1/state.ts";
import * as route61 from "./routes/assets/[version]/[name].ts";
import * as route62 from "./routes/batteries.tsx";
import * as route63 from "./routes/controls.tsx";
import * as route64 from "./routes/devices.tsx";
import * as route65 from "./routes/history.tsx";
import * as route66 from "./routes/index.tsx";
import * as route67 from "./routes/login.tsx";
import * as route68 from "./routes/logout.ts";
import * as route69 from "./routes/manifest.webmanifest.ts";
import * as route70 from "./routes/metrics.ts";
import * as route71 from "./routes/overlay.tsx";
import * as route72 from "./routes/setup.tsx";
import * as route73 from "./routes/signalk/index.ts";
import * as route74 from "./routes/signalk/v1/api/[...path].ts";
import * as route75 from "./routes/signalk/v1/api/index.ts";
import * as route76 from "./routes/signalk/v1/auth/login.ts";
import * as route77 from "./routes/signalk/v1/stream.ts";
import * as route78 from "./routes/sites.tsx";
import * as route79 from "./routes/welcome.tsx";
import * as island0 from "./islands/Alarms.tsx";
import * as island1 from "./islands/Anchor.tsx";
import * as island2 from "./islands/Batteries.tsx";
import * as island3 from "./islands/BoatDashboard.tsx";
import * as island4 from "./islands/Controls.tsx";
import * as island5 from "./islands/Dashboard.tsx";
import * as island6 from "./islands/Devices.tsx";
import * as island7 from "./islands/History.tsx";
import * as island8 from "./islands/Overlay.tsx";
import * as island9 from "./islands/Setup.tsx";
import * as island10 from "./islands/SiteTable.tsx";
import * as island11 from "./islands/ThemeButton.tsx";
import * as island12 from "./islands/TimeZoneChoice.tsx";

export const manifest: Manifest = {
  routes: {
    "_app.tsx": route0,
    "_middleware.ts": route1,
    "alarms.tsx": route2,
    "anchor.tsx": route3,
    "api/archive/day/[date].ts": route4,
    "api/archive/days.ts": route5,
    "api/chia.ts": route6,
    "api/events.ts": route7,
    "api/forecast.ts": route8,
    "api/health.ts": route9,
    "api/history.ts": route10,
    "api/ingest.ts": route11,
    "api/recent.ts": route12,
    "api/stats.ts": route13,
    "api/v1/alarms/[id]/acknowledge.ts": route14,
    "api/v1/alarms/index.ts": route15,
    "api/v1/alarms/log.ts": route16,
    "api/v1/anchor/[action].ts": route17,
    "api/v1/anchor/index.ts": route18,
    "api/v1/anchor/track.ts": route19,
    "api/v1/config.ts": route20,
    "api/v1/controls/[id]/[action].ts": route21,
    "api/v1/controls/emergency-stop.ts": route22,
    "api/v1/controls/index.ts": route23,
    "api/v1/controls/log.ts": route24,
    "api/v1/drift.ts": route25,
    "api/v1/energy.ts": route26,
    "api/v1/events.ts": route27,
    "api/v1/forecast.ts": route28,
    "api/v1/health.ts": route29,
    "api/v1/history.ts": route30,
    "api/v1/metrics/[id].ts": route31,
    "api/v1/metrics/index.ts": route32,
    "api/v1/notifiers/[id]/try.ts": route33,
    "api/v1/notifiers/index.ts": route34,
    "api/v1/openapi.json.ts": route35,
    "api/v1/readings.ts": route36,
    "api/v1/recent.ts": route37,
    "api/v1/scan.ts": route38,
    "api/v1/setup/diagnostics.ts": route39,
    "api/v1/setup/edits.ts": route40,
    "api/v1/setup/forms.ts": route41,
    "api/v1/setup/imports/[id]/take-back.ts": route42,
    "api/v1/setup/imports/current/cancel.ts": route43,
    "api/v1/setup/imports/current/confirm.ts": route44,
    "api/v1/setup/imports/current/index.ts": route45,
    "api/v1/setup/imports/current/read.ts": route46,
    "api/v1/setup/imports/index.ts": route47,
    "api/v1/setup/index.ts": route48,
    "api/v1/setup/link.ts": route49,
    "api/v1/setup/log.ts": route50,
    "api/v1/setup/recordings/[name].ts": route51,
    "api/v1/setup/recordings/index.ts": route52,
    "api/v1/setup/restart.ts": route53,
    "api/v1/setup/traffic/[source].ts": route54,
    "api/v1/setup/trial.ts": route55,
    "api/v1/setup/undo.ts": route56,
    "api/v1/sites.ts": route57,
    "api/v1/source-types.ts": route58,
    "api/v1/sources.ts": route59,
    "api/v1/state.ts": route60,
    "assets/[version]/[name].ts": route61,
    "batteries.tsx": route62,
    "controls.tsx": route63,
    "devices.tsx": route64,
    "history.tsx": route65,
    "index.tsx": route66,
    "login.tsx": route67,
    "logout.ts": route68,
    "manifest.webmanifest.ts": route69,
    "metrics.ts": route70,
    "overlay.tsx": route71,
    "setup.tsx": route72,
    "signalk/index.ts": route73,
    "signalk/v1/api/[...path].ts": route74,
    "signalk/v1/api/index.ts": route75,
    "signalk/v1/auth/login.ts": route76,
    "signalk/v1/stream.ts": route77,
    "sites.tsx": route78,
    "welcome.tsx": route79,
  },
  islands: {
    "Alarms": island0,
    "Anchor": island1,
    "Batteries": island2,
    "BoatDashboard": island3,
    "Controls": island4,
    "Dashboard": island5,
    "Devices": island6,
    "History": island7,
    "Overlay": island8,
    "Setup": island9,
    "SiteTable": island10,
    "ThemeButton": island11,
    "TimeZoneChoice": island12,
  },
};

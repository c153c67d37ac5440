// Every operation under /api/v1. A route gets its input through its entry here, and openapi.json is made from them all.
import { PERIOD_KINDS } from "../../history/periods.ts";
import { ANCHOR_ACTIONS, CONTROL_ACTIONS } from "../../model/command.ts";
import { HELP_OPERATIONS } from "./help_operations.ts";
import { IMPORT_OPERATIONS } from "./import_operations.ts";
import type { Operation } from "./operation.ts";
import * as parameter from "./parameters.ts";
import { SETUP_OPERATIONS } from "./setup_operations.ts";

export const STATISTICS = ["min", "mean", "max"] as const;

export const OPERATIONS = {
  getHealth: {
    route: "GET /health",
    summary: "Whether Skerry is well",
    parameters: { site: parameter.text("Only what concerns this site.") },
    answer: "Health",
    statuses: { 503: "History is not being saved" },
  },
  getSites: { route: "GET /sites", summary: "Every site at a glance", answer: "Sites" },
  getState: {
    route: "GET /state",
    summary: "The newest value of every metric, and each device's status",
    ofSite: true,
    answer: "State",
  },
  getEvents: {
    route: "GET /events",
    summary: "A `state` event, then `readings` events; `state` again on a change, `ping` when quiet",
    ofSite: true,
    parameters: { "Last-Event-ID": parameter.text("Replays up to ten minutes of missed readings.", "header") },
    text: "text/event-stream",
  },
  getRecent: {
    route: "GET /recent",
    summary: "The last ten minutes, from memory",
    ofSite: true,
    parameters: {
      metrics: parameter.metrics("Metric ids, separated by commas. All by default."),
      times: parameter.choice(
        "times",
        ["whole", "steps"],
        "whole",
        "With `steps`, each time but the first counts from the one before.",
      ),
    },
    answer: "Recent",
  },
  getMetrics: { route: "GET /metrics", summary: "Every metric that history knows", ofSite: true, answer: "Metrics" },
  getHistory: {
    route: "GET /history",
    summary: "Stored values: raw, or as min, mean and max",
    ofSite: true,
    parameters: {
      metrics: parameter.metrics(
        "Metric ids, separated by commas.",
        "Name some metrics, as in ?metrics=house.voltage. /api/v1/metrics lists them.",
      ),
      ...parameter.range,
      points: parameter.points,
      step: parameter.step,
      statistic: parameter.choice("statistic", ["all", ...STATISTICS], "all", "Of a summary, only this one."),
      format: parameter.choice("format", ["json", "csv"], "json", "JSON by default."),
    },
    answer: "History",
    text: "text/csv",
  },
  getEnergy: {
    route: "GET /energy",
    summary: "kWh and peak watts by period, in the site's time zone",
    ofSite: true,
    parameters: { ...parameter.range, by: parameter.choice("by", PERIOD_KINDS, "day", "The period; day by default.") },
    answer: "Energy",
  },
  getDrift: {
    route: "GET /drift",
    summary: "How far each battery's cells are from their mean, near full and near empty; by default over a year",
    ofSite: true,
    parameters: { device: parameter.text("Only this battery."), ...parameter.range },
    answer: "Drift",
  },
  getForecast: {
    route: "GET /forecast",
    summary: "Wind and sunshine, from 6 hours back to 42 ahead",
    ofSite: true,
    answer: "Forecast",
  },
  getAlarms: { route: "GET /alarms", summary: "Every active alarm, and every rule", ofSite: true, answer: "Alarms" },
  getAlarmLog: {
    route: "GET /alarms/log",
    summary: "What has been raised, cleared and acknowledged, newest first",
    ofSite: true,
    answer: "AlarmLog",
  },
  acknowledgeAlarm: {
    route: "POST /alarms/{id}/acknowledge",
    summary: "Acknowledge an active alarm",
    access: "owner",
    ofSite: true,
    parameters: { id: parameter.pathText("The alarm.") },
    answer: "Alarms",
  },
  getAnchor: {
    route: "GET /anchor",
    summary: "The anchor watch, in metres and seconds; for the owner",
    access: "owner",
    ofSite: true,
    answer: "Anchor",
  },
  getTrack: {
    route: "GET /anchor/track",
    summary: "The boat's last 24 hours; for the owner",
    access: "owner",
    ofSite: true,
    answer: "Track",
  },
  changeAnchor: {
    route: "POST /anchor/{action}",
    summary: "Drop, adjust or raise the anchor",
    access: "owner",
    ofSite: true,
    parameters: { action: parameter.action(ANCHOR_ACTIONS) },
    body: "AnchorOptions",
    answer: "Anchor",
  },
  writeMetric: {
    route: "PUT /metrics/{id}",
    summary: "Write to a device, and read the value back",
    access: "owner",
    ofSite: true,
    parameters: { id: parameter.metric },
    body: "ValueToWrite",
    answer: "Written",
  },
  getControls: {
    route: "GET /controls",
    summary: "Each control and why it is on or off, and what can be written",
    ofSite: true,
    answer: "Controls",
  },
  getControlLog: {
    route: "GET /controls/log",
    summary: "The newest commands and runs; for the owner",
    access: "owner",
    ofSite: true,
    answer: "ControlLog",
  },
  emergencyStop: {
    route: "POST /controls/emergency-stop",
    summary: "Switch every control off until it is armed again",
    access: "owner",
    ofSite: true,
    body: "Ignored",
    answer: "Controls",
  },
  commandControl: {
    route: "POST /controls/{id}/{action}",
    summary: "Work a control, or forget the relays that it left",
    access: "owner",
    ofSite: true,
    parameters: { id: parameter.pathText("The control."), action: parameter.action([...CONTROL_ACTIONS, "forget"]) },
    body: "ControlOptions",
    answer: "Controls",
  },
  getNotifiers: {
    route: "GET /notifiers",
    summary: "Each notifier and its queue; for the owner",
    access: "owner",
    answer: "Notifiers",
  },
  tryNotifier: {
    route: "POST /notifiers/{id}/try",
    summary: "Send a test message, and answer once it is delivered",
    access: "owner",
    parameters: { id: parameter.pathText("The notifier.") },
  },
  postReadings: {
    route: "POST /readings",
    summary: "Store readings, all or none, and answer once they are on disk",
    access: "sender",
    parameters: { site: parameter.text("The site. May be left out while there is one, or with a site's own token.") },
    body: "Readings",
  },
  ...SETUP_OPERATIONS,
  ...HELP_OPERATIONS,
  ...IMPORT_OPERATIONS,
  getOpenApi: { route: "GET /openapi.json", summary: "This description", answer: "Description" },
} satisfies Record<string, Operation>;

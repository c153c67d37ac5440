import { SECOND } from "../../lib/util/duration.ts";
import { METER, PORTS } from "./modbus_devices.ts";
import { THERMOMETER_TOPIC, topicsOf } from "./mqtt_devices.ts";
import { type BandPlan, EXERCISE, type GeneratorPlan, type Plan, RETRY_AFTER, START_TIMEOUT } from "./plan.ts";
import { type Job, JOBS } from "./relays.ts";

const BROKER = "mqtt://127.0.0.1:1883";
const seconds = (ms: number) => ms ? `${ms / SECOND}s` : undefined;
const hour = (of: number) => `${String(of).padStart(2, "0")}:00`;

/** A relay's name does not change when it moves within the board. */
export function switchOf(plan: Plan, job: Job): string {
  const { on } = plan[job]!.relay.place;
  return on === "board" ? `${plan.boardId}.${job}` : `${job}_${on}.relay`;
}

/** As JSON, which is YAML too, and of which no half is a config. */
export function configText(plan: Plan): string {
  const jobs = JOBS.filter((job) => plan[job]);
  const controls = jobs.map((job) => ({
    id: job,
    switch: switchOf(plan, job),
    on_boot: plan[job]!.resumes ? "resume" : "disarm",
    heartbeat: plan[job]!.hasHeartbeat ? "30s" : undefined,
    ...job === "generator" ? generatorKeys(plan.generator!) : bandKeys(plan, job, plan[job]!),
  }));
  const notifiers = [{ id: "phone", type: "webhook", url: "http://127.0.0.1:1/phone" }];
  return JSON.stringify({ site: { timezone: plan.zone }, sources: sourcesOf(plan, jobs), controls, notifiers });
}

function sourcesOf(plan: Plan, jobs: Job[]): object[] {
  const modbus = (id: string, port: number, registers: object) => (
    { id, type: "modbus", connect: `tcp://127.0.0.1:${port}`, interval: seconds(plan.pollEvery), registers }
  );
  const { generator, heater, thermometer } = plan;
  const sources: object[] = [modbus("io", PORTS.meter, {
    soc: { address: METER.soc, divisor: 10 },
    shore: generator?.isCutOffByShore ? { address: METER.shore } : undefined,
    output: generator?.seesOutput ? { address: METER.output } : undefined,
    button: generator?.hasButton ? { address: METER.button } : undefined,
    temperature: heater && thermometer === "modbus"
      ? { address: METER.temperature, type: "s16", divisor: 10 }
      : undefined,
  })];
  if (heater && thermometer === "mqtt") {
    const topics = [{ topic: THERMOMETER_TOPIC, quantity: "temperature" }];
    sources.push({ id: "tank", type: "mqtt", connect: BROKER, hold: "40s", topics });
  }
  const registers: Record<string, object> = {};
  for (const job of jobs) {
    const { place } = plan[job]!.relay;
    const [id, { state, command }] = [`${job}_${place.on}`, topicsOf(job)];
    if (place.on === "board") registers[job] = { address: place.address, table: place.table, writable: true };
    else if (place.on === "gpio") sources.push({ id, type: "gpio", line: place.line });
    else {
      const relays = { relay: { topic: command, on: "ON", off: "OFF" } };
      sources.push({
        id,
        type: "mqtt",
        connect: BROKER,
        hold: "40s",
        topics: [{ topic: state, quantity: "relay" }],
        relays,
      });
    }
  }
  return Object.keys(registers).length ? [...sources, modbus(plan.boardId, PORTS.board, registers)] : sources;
}

function generatorKeys(plan: GeneratorPlan): object {
  return {
    type: "generator",
    start: `io.soc < ${plan.start}`,
    stop: `io.soc > ${plan.stop}`,
    start_for: seconds(plan.startFor),
    min_run: seconds(plan.minRun),
    max_run: seconds(plan.maxRun),
    min_rest: seconds(plan.minRest),
    tries: plan.tries,
    start_timeout: seconds(START_TIMEOUT),
    retry_after: seconds(RETRY_AFTER),
    running: plan.seesOutput ? "io.output > 200" : undefined,
    cut_off: plan.isCutOffByShore ? "io.shore > 0" : undefined,
    emergency_stop: plan.hasButton ? "io.button > 0" : undefined,
    on_stale: plan.finishesBlind ? "finish" : undefined,
    quiet: plan.quiet && `${hour(plan.quiet.from)}-${hour(plan.quiet.to)}`,
    exercise: plan.exerciseAt && { every: "1d", at: hour(plan.exerciseAt), for: seconds(EXERCISE) },
  };
}

function bandKeys({ thermometer }: Plan, job: Job, plan: BandPlan): object {
  return {
    ...job === "dump"
      ? { type: "dump_load", input: "io.soc" }
      : { type: "thermostat", input: `${thermometer === "mqtt" ? "tank" : "io"}.temperature`, guard: { max: 30 } },
    setpoint: plan.setpoint,
    ...plan.isPulsed ? { pid: { gain: 20, period: "2m", max_duty: "80%" } } : { hysteresis: plan.band },
    min_on: seconds(plan.minOn),
    min_off: seconds(plan.minOff),
  };
}

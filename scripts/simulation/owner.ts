import { MINUTE, SECOND } from "../../lib/util/duration.ts";
import type { Answer } from "./computer.ts";
import type { ConfigFile } from "./config_file.ts";
import { switchOf } from "./config_text.ts";
import type { Inspector } from "./inspector.ts";
import { SEEN_WITHIN } from "./job_rules.ts";
import { type Job, JOBS } from "./relays.ts";
import type { World } from "./world.ts";

/** Gives commands through the API, and holds each answer against the truth. */
export class Owner {
  #isWaiting = false;

  constructor(private world: World, private config: ConfigFile, private inspector: Inspector) {}

  /** Looks at the page, and arms what is not armed. */
  async lookAfter(): Promise<void> {
    const answer = await this.world.computer.request("GET", "controls");
    const controls: { id: Job; armed: boolean; state: string }[] = answer?.status === 200
      ? JSON.parse(answer.text).controls
      : [];
    for (const { id, armed } of controls) if (!armed || this.inspector.rules[id].free.denied) await this.arm(id);
  }

  async arm(job: Job): Promise<void> {
    const rules = this.inspector.rules[job];
    await this.#ask(`arm the ${job}`, "POST", `controls/${job}/arm`, {}, () => {
      rules.armed.give();
      rules.free.give();
      rules.forgive();
    });
  }

  async start(job: Job): Promise<void> {
    const { wiring, stage } = this.world;
    const minutes = stage.dice.between(1, 9);
    const body = job === "generator" ? { for: `${minutes}m` } : {};
    const answer = await this.#ask(
      `start the ${job}`,
      "POST",
      `controls/${job}/start`,
      body,
      () => this.inspector.rules[job].askToStart(minutes * MINUTE),
    );
    if (job !== "generator" || answer?.status !== 200) return;
    // One that has dropped a moment ago may not have been read since.
    if (wiring.of(job).some(({ isClosed, since }) => isClosed || stage.time.now - since < 2 * SEEN_WITHIN)) return;
    stage.fail("not done", "The start is answered with 200, and no relay has closed.");
  }

  /** Without a job, it is the emergency stop. */
  async switchOff(action: "stop" | "disarm", job?: Job): Promise<void> {
    const { stage } = this.world;
    const words = job ? `${action} the ${job}` : "stop everything";
    const plans = this.config.inForce;
    const jobs = job ? [job] : JOBS.filter((job) => plans.every((plan) => plan[job]));
    const takes = jobs.map((job) => {
      const { armed, free } = this.inspector.rules[job];
      return (action === "stop" ? free : armed).taking(`the owner has asked to ${words}`);
    });
    const asked = stage.time.now;
    const path = job ? `controls/${job}/${action}` : "controls/emergency-stop";
    const answer = await this.#ask(
      words,
      "POST",
      path,
      {},
      () => jobs.forEach((job) => this.inspector.rules[job].forgive()),
    );
    if (!answer || ![200, 504, 507].includes(answer.status) || this.config.age < stage.time.now - asked) return;
    for (const take of takes) take(answer.text.includes("a restart may undo"));
    const [closed] = this.inspector.closed(job).filter(({ since, wasLate }) => since <= asked && !wasLate);
    if (closed && answer.status === 200) {
      stage.fail("not done", `That is answered with 200, and the ${closed.name} is closed.`);
    }
  }

  /** Works a relay without its control, and opens it again later. */
  async switchByHand(job: Job): Promise<void> {
    const { config, world: { stage } } = this;
    if (config.inForce.length > 1 || !config.inForce[0][job]) return;
    const [{ relay }, path] = [config.inForce[0][job], `metrics/${switchOf(config.inForce[0], job)}`];
    const value = (on: boolean) => relay.place.on === "board" ? Number(on) : on ? "on" : "off";
    const wasClosed = relay.isClosed;
    const answer = await this.#ask(
      `close the ${relay.name} by hand`,
      "PUT",
      path,
      { value: value(true) },
      () => relay.isByHand = true,
    );
    if (answer?.status === 200 && !relay.isClosed && stage.time.now - relay.since > SECOND) {
      stage.fail("not done", `That is answered with 200, and the ${relay.name} is open.`);
    }
    if (answer && answer.status < 500 && answer.status !== 200 && (wasClosed || !relay.closingsUnderWay)) {
      relay.isByHand = relay.wasByHand && relay.isClosed;
    }
    // At the latest, the owner goes and pulls the plug, which a GPIO line does not have.
    stage.time.after(stage.dice.span(3 * MINUTE, 10 * MINUTE), () => {
      if (relay.isByHand && relay.place.on !== "gpio") relay.drop();
      relay.isByHand &&= relay.isClosed;
    });
  }

  /** One command at a time, as a person gives them. */
  async #ask(
    words: string,
    method: string,
    path: string,
    body: object,
    onSending: () => void,
  ): Promise<Answer | undefined> {
    const { stage, computer } = this.world;
    if (this.#isWaiting || computer.upFor < 0) return undefined;
    this.#isWaiting = true;
    stage.tell(`The owner asks to ${words}.`);
    stage.count("commands");
    onSending();
    const answer = await computer.request(method, path, body);
    this.#isWaiting = false;
    if (answer?.status !== 200) {
      stage.tell(`The answer is ${answer ? `${answer.status} ${answer.text.slice(0, 160)}` : "lost"}.`);
    }
    if (answer?.status === 500) stage.fail("throws", `${method} ${path} is answered with 500.`);
    return answer;
  }
}

// One client's subscriptions, and what is due to it. Pure: leaves and time come in from outside.
import { matchesPattern } from "../../model/units.ts";
import { InputError } from "../../util/errors.ts";
import { isObject } from "../../util/json.ts";
import { endOf, type Leaf } from "./leaves.ts";

const MAX_SUBSCRIPTIONS = 500;
const MAX_PATTERN = 200;

interface Subscription {
  context: string;
  path: string;
  /** Whether a change goes at once, and no sooner than this after the last. */
  minPeriod?: number;
  /** Whether the value goes again after this long. */
  period?: number;
}

export class Subscriptions {
  #all: Subscription[] = [];
  /** By context and path. */
  #sent = new Map<string, Map<string, { leaf: Leaf; text: string; at: number }>>();
  #matching = new Map<string, Subscription[]>();

  constructor(private self: string) {}

  /** Takes a client's message. Throws an InputError past a limit. */
  take({ context = "vessels.self", subscribe, unsubscribe }: Record<string, unknown>): void {
    const entries = (list: unknown) =>
      (Array.isArray(list) ? list.filter(isObject) : []).map((entry) => {
        const { path = "*" } = entry;
        if (typeof context !== "string" || typeof path !== "string" || context.length + path.length > MAX_PATTERN) {
          throw new InputError(`A context and a path are text, of at most ${MAX_PATTERN} characters together`);
        }
        return { entry, context: context === "vessels.self" ? this.self : context, path };
      });
    for (const { context, path } of entries(unsubscribe)) {
      this.#all = this.#all.filter((one) => !matchesPattern(context, one.context) || !matchesPattern(path, one.path));
    }
    for (const { entry, context, path } of entries(subscribe)) {
      const ms = (value: unknown) => Number(value) > 0 ? Number(value) : undefined;
      const policy = entry.policy ?? (ms(entry.minPeriod) && !ms(entry.period) ? "instant" : "ideal");
      this.#all = this.#all.filter((one) => one.context !== context || one.path !== path);
      if (this.#all.length >= MAX_SUBSCRIPTIONS) {
        throw new InputError(`The limit is ${MAX_SUBSCRIPTIONS} subscriptions`);
      }
      this.#all.push({
        context,
        path,
        minPeriod: policy === "fixed" ? undefined : ms(entry.minPeriod) ?? 0,
        period: policy === "instant" ? undefined : ms(entry.period) ?? 1000,
      });
    }
    if (subscribe || unsubscribe) this.#matching.clear();
  }

  wants(context: string): boolean {
    return this.#all.some((one) => matchesPattern(one.context, context));
  }

  /** The leaves to send now, and those among them that this client has not had before. `now` is monotonic. */
  due(context: string, leaves: Leaf[], now: number, time: number): { leaves: Leaf[]; fresh: Leaf[] } {
    const sent = this.#sent.getOrInsertComputed(context, () => new Map());
    const gone = new Map(sent);
    const due: Leaf[] = [];
    const fresh: Leaf[] = [];
    for (const leaf of leaves) {
      const matching = this.#matchingOf(context, leaf.path);
      gone.delete(leaf.path);
      if (!matching.length) {
        sent.delete(leaf.path);
        continue;
      }
      const [last, text] = [sent.get(leaf.path), JSON.stringify([leaf.time, leaf.value])];
      // Saying again and again that there is nothing, or that an alarm stands, would only cost bytes.
      const isSteady = leaf.value === null || leaf.path.startsWith("notifications.");
      const isDue = !last ||
        matching.some(({ minPeriod = Infinity, period = Infinity }) =>
          text === last.text
            ? !isSteady && now - last.at >= period + (minPeriod < Infinity ? 300 : -50)
            : now - last.at >= Math.min(minPeriod, period) - 50
        );
      if (!isDue) continue;
      if (!last) fresh.push(leaf);
      due.push(leaf);
      sent.set(leaf.path, { leaf, text, at: now });
    }
    for (const [path, { leaf }] of gone) {
      if (this.#matchingOf(context, path).length) due.push(endOf(leaf, time));
      sent.delete(path);
    }
    return { leaves: due, fresh };
  }

  #matchingOf(context: string, path: string): Subscription[] {
    return this.#matching.getOrInsertComputed(
      `${context} ${path}`,
      () => this.#all.filter((one) => matchesPattern(one.context, context) && matchesPattern(one.path, path)),
    );
  }
}

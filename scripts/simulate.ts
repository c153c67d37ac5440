// Runs Skerry on simulated sites, one for each seed. docs/simulation.md has the world and its rules.
import { Command, InvalidArgumentError, Option } from "commander";
import { MISHAPS } from "./simulation/mishaps.ts";
import { NUMBER_MISHAPS } from "./simulation/numbers/mishaps.ts";
import { storyOf, Tally } from "./simulation/report.ts";
import { type Outcome, type Trial, WORLDS } from "./simulation/trial.ts";

function whole(text: string): number {
  if (/^[1-9]\d{0,8}$/.test(text)) return Number(text);
  throw new InvalidArgumentError("Give a whole number from 1 to 999999999.");
}

function refuse(message: string): never {
  console.error(message);
  Deno.exit(2);
}

const options = new Command("deno task simulate")
  .option("--seed <number>", "the first site's seed (default: a new one)", whole)
  .option("--sites <number>", "how many sites, with one seed after another (default: 20, or 1 with --seed)", whole)
  .option("--hours <number>", "how long each site lives", whole, 24)
  .option("--only <mishaps>", "these kinds of mishap and no others, such as move,kill", (text) => text.split(","))
  .addOption(new Option("--world <name>", "what the sites are held to").choices(WORLDS).default("relays"))
  .option("--jobs <number>", "how many run at once", whole, navigator.hardwareConcurrency)
  .option("--story", "print all that happened, and not only how a failure came about")
  .parse(Deno.args, { from: "user" })
  .opts<Partial<Trial> & { hours: number; sites?: number; jobs: number; story?: boolean }>();
const { hours, world, only, jobs, story = false, sites = options.seed ? 1 : 20 } = options;
const mishaps = Object.keys(world === "numbers" ? NUMBER_MISHAPS : MISHAPS);
if (only?.some((name) => !mishaps.includes(name))) refuse(`With --only, choose from ${mishaps.join(", ")}.`);
if (world === "numbers" && hours < 2) refuse("The numbers need at least 2 hours.");
const first = options.seed ?? Math.ceil(Math.random() * 1e8);
console.log(`Simulating ${sites === 1 ? `seed ${first}` : `seeds ${first} to ${first + sites - 1}`}.`);

const tally = new Tally();
let next = first;
await Promise.all(Array.from({ length: Math.min(jobs, sites) }, async () => {
  const worker = new Worker(new URL("./simulation/worker.ts", import.meta.url), { type: "module" });
  while (next < first + sites) {
    worker.postMessage({ seed: next++, hours, world, only } satisfies Trial);
    const outcome = await new Promise<Outcome>((resolve) => worker.onmessage = ({ data }) => resolve(data));
    tally.add(outcome);
    if (outcome.failure || story) console.log(`${storyOf(outcome, story)}\n`);
  }
  worker.terminate();
}));
console.log(String(tally));
Deno.exit(tally.failed ? 1 : 0);

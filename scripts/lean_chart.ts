// Chart.js keeps four scales that Skerry never draws, since a bundler cannot tell that their classes do nothing.
// It also brings a library of colours, only to animate them and to tint them under the pointer.

const UNUSED = /^class (LogarithmicScale|RadialLinearScale|TimeScale|TimeSeriesScale) extends [^]*?^\}$/gm;
const PLAIN_COLOURS: [string, string][] = [
  ["import { Color } from '@kurkle/color';", ""],
  ["new Color(value).saturate(0.5).darken(0.1).hexString()", "value"],
  ["new Color(value)", "{ valid: false }"],
];

function replaced(source: string, [text, by]: [string, string]): string {
  if (!source.includes(text)) {
    throw new Error(`Chart.js no longer has "${text}". Bring scripts/lean_chart.ts up to date.`);
  }
  return source.replace(text, by);
}

/** Writes a copy with neither, and gives the path of an import map that uses it. */
export function importMapWithLeanChart(folder: string): string {
  const home = Deno.realPathSync("node_modules/chart.js/dist");
  const source = Deno.readTextFileSync(`${home}/chart.js`)
    .replace(UNUSED, (text, name) => `const ${name} = /* #__PURE__ */ (() => ${text})();`)
    .replace("'./chunks/helpers.dataset.js'", "'./chart_helpers.js'")
    .replace("import '@kurkle/color';", "")
    .replace(/^\/\/# sourceMappingURL.*/m, "");
  Deno.writeTextFileSync(`${folder}/chart.js`, source);
  const helpers = PLAIN_COLOURS.reduce(replaced, Deno.readTextFileSync(`${home}/chunks/helpers.dataset.js`));
  Deno.writeTextFileSync(`${folder}/chart_helpers.js`, helpers.replace(/^\/\/# sourceMappingURL.*/m, ""));

  const packages = Object.entries<string>(JSON.parse(Deno.readTextFileSync("deno.json")).imports)
    .filter(([, target]) => target.startsWith("npm:"))
    .flatMap(([name, target]) => [[name, target], [`${name}/`, `${target.replace(":", ":/")}/`]]);
  const imports = { ...Object.fromEntries(packages), "chart.js": "./chart.js" };
  Deno.writeTextFileSync(`${folder}/browser.json`, JSON.stringify({ imports }));
  return `${folder}/browser.json`;
}

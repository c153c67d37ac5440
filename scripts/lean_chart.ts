// Chart.js keeps four scales that Skerry never draws, since a bundler cannot tell that their classes do nothing.

const UNUSED = /^class (LogarithmicScale|RadialLinearScale|TimeScale|TimeSeriesScale) extends [^]*?^\}$/gm;

/** Writes a copy in which they are marked as pure, and gives the path of an import map that uses it. */
export function importMapWithLeanChart(folder: string): string {
  const home = Deno.realPathSync("node_modules/chart.js/dist");
  const source = Deno.readTextFileSync(`${home}/chart.js`)
    .replace(UNUSED, (text, name) => `const ${name} = /* #__PURE__ */ (() => ${text})();`)
    .replace("'./chunks/", `'${new URL(`file://${home}/chunks/`)}`)
    .replace("import '@kurkle/color';", "")
    .replace(/^\/\/# sourceMappingURL.*/m, "");
  Deno.writeTextFileSync(`${folder}/chart.js`, source);

  const packages = Object.entries<string>(JSON.parse(Deno.readTextFileSync("deno.json")).imports)
    .filter(([, target]) => target.startsWith("npm:"))
    .flatMap(([name, target]) => [[name, target], [`${name}/`, `${target.replace(":", ":/")}/`]]);
  const imports = { ...Object.fromEntries(packages), "chart.js": "./chart.js" };
  Deno.writeTextFileSync(`${folder}/browser.json`, JSON.stringify({ imports }));
  return `${folder}/browser.json`;
}

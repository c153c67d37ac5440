// Makes `npm install -g git+…` work. npm prepares its temporary clone with a second `npm install`, which inherits the
// -g, and so replaces the folder that the first has made for Skerry, and the Deno in it, with a link to that clone.
// This runs last in `prepare`, just before npm unpacks Skerry there, and puts a real folder and a Deno back.

const prefix = Deno.env.get("npm_config_global_prefix");
const target = `${prefix}/lib/node_modules/skerry`;

function linksHere(path: string): boolean {
  try {
    return Deno.lstatSync(path).isSymlink && Deno.realPathSync(path) === Deno.realPathSync(".");
  } catch {
    return false;
  }
}

// A link to a checkout of the user's own, as `npm link` makes, is meant.
const inNpmsClone = /\/_cacache\/tmp\/git-clone[^/]*$/.test(Deno.cwd());
const inSecondInstall = Deno.env.has("_PACOTE_NO_PREPARE_");

if (prefix && inNpmsClone && !inSecondInstall && linksHere(target)) {
  Deno.removeSync(target);
  // Not in node_modules, where npm removes what is left of the Deno that it has lost.
  Deno.mkdirSync(`${target}/runtime`, { recursive: true });
  Deno.copyFileSync(Deno.execPath(), `${target}/runtime/deno`);
}

export const ROOT = `${import.meta.dirname}/..`;
export const WORKERS = ["lib/store/store_worker.ts", "lib/backup/backup_worker.ts", "lib/import/import_worker.ts"];
/** Native modules that modbus-serial and the D-Bus library can use, and that Skerry never has them load. */
export const EXTERNALS = ["serialport", "abstract-socket"].map((name) => `--external=${name}`);

/** The files under a folder of the project, sorted, by their paths from the project's root. */
export function filesUnder(folder: string): string[] {
  return [...Deno.readDirSync(`${ROOT}/${folder}`)]
    .flatMap(({ name, isDirectory }) => isDirectory ? filesUnder(`${folder}/${name}`) : `${folder}/${name}`).sort();
}

/** The product's files, without its tests. */
export function productFiles(): string[] {
  const nested = ["lib", "routes", "islands", "static"].flatMap(filesUnder);
  return ["main.ts", "serve.ts", "serve_web.ts", ...nested.filter((path) => !/_test\.tsx?$/.test(path))];
}

/** Runs this Deno in the project's root, and resolves to whether it succeeded. */
export async function deno(...args: string[]): Promise<boolean> {
  return (await new Deno.Command(Deno.execPath(), { args, cwd: ROOT }).spawn().status).success;
}

/** The arguments with which Deno runs the built product: those of the `cli` task, so that they are written once. */
export function productArgs(): string[] {
  const { tasks } = JSON.parse(Deno.readTextFileSync(`${ROOT}/deno.json`));
  return tasks.cli.split("&& deno ")[1].split(" ").map((arg: string) =>
    arg.startsWith("dist/") ? `${ROOT}/${arg}` : arg
  );
}

/** What a module offers: its exports, types too, and the methods of its classes as "Class.method". */
export async function exportsOf(path) {
  const text = Deno.readTextFileSync(path);
  const names = [
    ...[...text.matchAll(/^export (?:type|interface) (\w+)/gm)].map(([, name]) => name),
    ...[...text.matchAll(/^export (?:type )?\{([^}]*)\}/gm)].flatMap(([, list]) => list.match(/\w+(?=\s*(,|$))/g)),
  ];
  for (const [name, value] of Object.entries(await import(`file://${path}`))) {
    names.push(name);
    if (typeof value !== "function" || !/^class\b/.test(String(value))) continue;
    for (let level = value; level.prototype && level !== Error; level = Object.getPrototypeOf(level)) {
      const members = [level, level.prototype].flatMap(Object.getOwnPropertyNames);
      const own = members.filter((member) => !["constructor", "length", "name", "prototype"].includes(member));
      names.push(...own.map((member) => `${name}.${member}`));
    }
  }
  return [...new Set(names)].sort();
}

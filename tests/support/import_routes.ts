import assert from "node:assert/strict";
import { isAtWork } from "../../lib/model/import_job.ts";
import { until } from "./helpers.ts";
import { asOwner } from "./site.ts";

/** The import routes of a running site, as its owner calls them. */
export function importsOf(site, query = "") {
  const post = (route, body) => site.call(`setup/imports${route}`, { method: "POST", headers: asOwner, body });
  const current = async () => (await site.get("setup/imports/current", asOwner)).current;
  const settled = () => until("the import rests", async () => ((job) => !isAtWork(job.state) && job)(await current()));
  async function step(route, body) {
    const answer = await post(route, body);
    assert.equal(answer.status, 200, JSON.stringify(answer.body));
    return await settled();
  }
  return {
    post,
    current,
    settled,
    list: async () => (await site.get(`setup/imports?${query}`, asOwner)).imports,
    upload: (file, name = "old.csv") => step(`?${query}&device=old&name=${encodeURIComponent(name)}`, file),
    read: (options) => step("/current/read", JSON.stringify({ options })),
    confirm: () => step("/current/confirm"),
    cancel: () => step("/current/cancel"),
    takeBack: (id) => step(`/${id}/take-back?${query}`),
  };
}

/** A CSV file with a row for each second, and ten powers in it. */
export function secondsFile(rows) {
  const columns = Array.from({ length: 10 }, (_, i) => i);
  const row = (_, second) => [1_600_000_000 + second, ...columns.map((i) => second * (i + 3) % 997)].join();
  return [["time", ...columns.map((i) => `P${i} (W)`)].join(), ...Array.from({ length: rows }, row)].join("\n");
}

export function isUpgrade({ headers }: Request): boolean {
  return headers.get("upgrade")?.toLowerCase() === "websocket" && /upgrade/i.test(headers.get("connection") ?? "") &&
    headers.has("sec-websocket-key");
}

/** Whether another site's page made the browser send this. */
export function isFromAnotherSite({ headers }: Request): boolean {
  const site = headers.get("sec-fetch-site");
  if (site) return site !== "same-origin" && site !== "none";
  // Browsers leave that header out on plain HTTP.
  const origin = headers.get("origin");
  return origin !== null &&
    ![headers.get("host"), headers.get("x-forwarded-host")].includes(URL.parse(origin)?.host ?? "");
}

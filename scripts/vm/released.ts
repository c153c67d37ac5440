import { cached } from "./cache.ts";

/** The last commit before there was a package, which owners have set up by hand. */
const RELEASE = "c049a50";

/** An archive with what that release's `install.sh /usr/local` leaves, and its unit and manual in /root/skerry. */
export async function releasedArchive(): Promise<string> {
  const folder = await cached(
    "released",
    `mkdir -p "$1/clone" "$1/tree/root/skerry"
    git archive ${RELEASE} | tar -x -C "$1/clone"
    git archive ${RELEASE} deploy docs/install.md | tar -x -C "$1/tree/root/skerry"
    SKERRY_COMMIT=${RELEASE} "$1/clone/scripts/install.sh" "$1/tree/usr/local"
    tar -cf "$1/released.tar" -C "$1/tree" usr/local root/skerry
    rm -r "$1/clone" "$1/tree"`,
  );
  return `${folder}/released.tar`;
}

#!/bin/sh
# Builds this checkout's package and installs it under a prefix, as PREFIX/bin/skerry. The Dockerfile runs this.
set -eu
prefix=${1:?Usage: scripts/install.sh PREFIX}

fail() {
  echo "$1" >&2
  exit 1
}

command -v npm >/dev/null || fail "Installing Skerry needs npm. On Debian and Raspberry Pi OS: sudo apt install npm"
# Found out now, and not after the build.
if ! mkdir -p "$prefix/bin" "$prefix/lib" || ! [ -w "$prefix/bin" ] || ! [ -w "$prefix/lib" ]; then
  fail "You cannot write to $prefix. Run this with sudo, or name a folder of your own, such as ~/.local."
fi
clone=$(cd "$(dirname "$0")/.." && pwd -P)
scratch=$(mktemp -d)

# What root builds in a user's clone, that user could neither build over nor delete.
clean_up() {
  rm -rf "$scratch"
  if [ "$(id -u)" = 0 ] && [ -n "$(find "$clone" -prune ! -user 0)" ]; then
    find "$clone/.build" "$clone/dist" "$clone/node_modules" -prune -user 0 -exec rm -rf {} + 2>/dev/null || true
  fi
}
trap clean_up EXIT

# The build is npm's prepare script, so it must run even where npm is set to ignore scripts.
(cd "$clone" && npm pack --ignore-scripts=false --foreground-scripts --loglevel error --pack-destination "$scratch") ||
  fail "Skerry could not be built, for the reason above. Nothing was installed."
npm install --global --prefix "$prefix" --ignore-scripts --no-audit --no-fund --loglevel error "$scratch"/skerry-*.tgz
version=$("$prefix/bin/skerry" --version) || fail "Skerry is installed in $prefix but does not run, for the reason above."
echo "Skerry $version is installed as $prefix/bin/skerry."

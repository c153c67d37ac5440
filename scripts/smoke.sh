#!/bin/sh
# Starts the demo of the skerry on PATH, and succeeds if that turns healthy and then stops cleanly. It needs no network.
set -eu
cd "$(mktemp -d)"
trap 'rmdir "$PWD"' EXIT
export SKERRY_HOST=127.0.0.1 SKERRY_PORT="${SKERRY_PORT:-8086}"

skerry demo &
demo=$!
tries=0
until verdict=$(skerry health 2>&1); do
  tries=$((tries + 1))
  if [ "$tries" -ge 120 ] || ! kill -0 "$demo" 2>/dev/null; then
    kill "$demo" 2>/dev/null || true
    printf 'The demo did not turn healthy. The last check said:\n%s\n' "$verdict" >&2
    exit 1
  fi
  sleep 1
done
kill "$demo"
wait "$demo" || {
  echo "The demo turned healthy, but ended with status $? when it was asked to stop." >&2
  exit 1
}

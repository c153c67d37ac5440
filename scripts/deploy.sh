#!/bin/sh
# Builds this checkout's image, tries it, and swaps it in. If it does not turn healthy, the one before it comes back.
set -eu
role=${1:-}
case $role in
  standalone | source | display) ;;
  *)
    echo "Usage: scripts/deploy.sh standalone|source|display" >&2
    exit 2
    ;;
esac
cd "$(dirname "$0")/.."
# Seconds to wait for health.
patience=${DEPLOY_PATIENCE:-300}

fail() {
  echo "$1" >&2
  exit 1
}

compose() {
  docker compose --profile "$role" "$@"
}

id_of() {
  docker image inspect --format '{{.Id}}' "$1" 2>/dev/null || true
}

starts_healthy() {
  compose up --detach --no-build "$role" || return 1
  waited=0
  while [ "$waited" -lt "$patience" ]; do
    case $(docker inspect --format '{{.State.Status}} {{.State.Health.Status}}' "$(compose ps --all --quiet "$role")") in
      "running healthy") return 0 ;;
      "running starting") ;;
      *) return 1 ;;
    esac
    sleep 1
    waited=$((waited + 1))
  done
  return 1
}

# Only untagged images that Skerry's Dockerfile has made.
# shellcheck disable=SC2317 # The trap calls it.
prune() {
  docker image rm skerry:candidate >/dev/null 2>&1 || true
  docker image prune --force --filter label=skerry.image >/dev/null || true
}
trap prune EXIT

compose version >/dev/null || fail "This needs Docker with its Compose plugin, version 2 or later."
mkdir -p config
touch .env
commit=$(git describe --always --abbrev=12 --dirty --exclude '*' 2>/dev/null || true)
docker build --build-arg "SKERRY_COMMIT=$commit" --tag skerry:candidate . || fail "The build failed. Nothing was changed."
# The smoke test asks for health itself. Docker's checks would only compete with it on a slow machine.
docker run --rm --no-healthcheck --network none --entrypoint skerry-smoke skerry:candidate ||
  fail "The new image cannot run the demo. Nothing was changed."
SKERRY_TAG=candidate docker compose --profile "$role" run --rm --no-deps "$role" check ||
  fail "The new image finds mistakes in the config. Nothing was changed."

before=$(id_of skerry:current)
docker tag skerry:candidate skerry:current
if starts_healthy; then
  if [ -n "$before" ] && [ "$before" != "$(id_of skerry:current)" ]; then docker tag "$before" skerry:previous; fi
  echo "Skerry ${commit:+$commit }is running as $role."
  exit 0
fi

compose logs --tail 30 "$role" >&2 || true
# What the health checks said is not in the log.
docker inspect --format '{{range .State.Health.Log}}{{.Output}}{{end}}' "$(compose ps --all --quiet "$role")" >&2 || true
if [ -z "$before" ]; then
  compose rm --stop --force "$role" || true
  docker image rm skerry:current >/dev/null || true
  fail "The new image did not turn healthy, and there is none to go back to."
fi
docker tag "$before" skerry:current
starts_healthy || fail "The new image did not turn healthy, and neither does the one before it."
fail "The new image did not turn healthy. The one before it is running again."

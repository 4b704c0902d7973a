#!/usr/bin/env bash
# Installs Bluesky's server software, json-server and GitHub's GraphQL schema into the folder given.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
mkdir -p "$1"
cd "$1"

if ! ls /usr/lib/postgresql/*/bin/initdb >/dev/null 2>&1 && ! command -v initdb >/dev/null; then
  echo "PostgreSQL's server is needed: on Debian, apt-get install postgresql" >&2
  exit 1
fi

if [ ! -x node/bin/node ]; then
  major=$(node -p 'parseInt(process.versions.node)' 2>/dev/null || echo 0)
  if [ "$major" -ge 22 ]; then
    ln -sfn "$(node -p 'path.resolve(process.execPath, "../..")')" node
  elif command -v micromamba >/dev/null; then
    micromamba create --yes --quiet --prefix "$PWD/node" --channel conda-forge nodejs=22
  else
    echo "Node.js 22 or later is needed: install it, or micromamba, which can fetch it" >&2
    exit 1
  fi
fi
export PATH="$PWD/node/bin:$PATH"

cp "$here/package.json" "$here/package-lock.json" .
npm ci --ignore-scripts --no-audit --no-fund --loglevel=error
# The one native module is compiled here, against this Node's headers, and not downloaded.
npm_config_build_from_source=true npm_config_nodedir="$PWD/node" npm rebuild better-sqlite3

#!/usr/bin/env bash
# Runs strict mypy on the source. The top-level folders form one package, so it sees them through a tree of links.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
tree=$root/build/typecheck
rm -rf "$tree/tiltdrain"
mkdir -p "$tree/tiltdrain"
ln -s "$root"/api/*.py "$root"/{approx,cli,formats,heuristic,jobs,reductions,service,solver,tilt} "$tree/tiltdrain"
cd "$tree"
mypy --config-file "$root/pyproject.toml"

#!/usr/bin/env bash
# Finds the interpreter as a version manager's shim does, with subshells and a pipeline, and then becomes it.
set -euo pipefail

folder=$(cd "$(dirname /usr/bin/python3)" && pwd)
version=$(readlink "$folder/python3" | sed 's/^python//')
exec "$folder/python$version" "$@"

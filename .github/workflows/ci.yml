name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    # The suites install Debian's packages, and make network namespaces and Docker engines of their own.
    container:
      image: node:20-bookworm
      options: --privileged --volume /tmp
    steps:
      - uses: actions/checkout@v4
        with:
          # The test of an upgrade builds earlier releases from the history.
          fetch-depth: 0
      - uses: mamba-org/setup-micromamba@v2
        with:
          init-shell: none
      - run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - run: bash .ci/run

# Runs the program against the meter, and then under faults, on every push.
name: Bus tests

on:
  push:
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 24
      - run: sudo apt-get update && sudo apt-get install -y libmodbus-dev
      - name: Install Multidrop
        run: |
          npm install
          if [ ! -e node_modules/multidrop/package.json ]; then
            echo "::error file=package.json::This names Multidrop by a path on another machine. Put its git URL there."
            exit 1
          fi
      - run: make
      - run: npx --no multidrop run scenario.yaml --strict --out results/run --junit results/run.xml
      - run: npx --no multidrop chaos scenario.yaml --seeds 200 --out results/findings --junit results/chaos.xml
      - uses: actions/upload-artifact@v4
        if: ${{ !cancelled() }}
        with:
          name: results
          path: results

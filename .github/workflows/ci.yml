name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        python: ["3.11", "3.12"]  # the oldest that we take, and the CoLoMoTo image's
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
          cache: pip
      - run: python tests/fetch_models.py
      - run: bash .ci/run

  other-systems:
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        os: [macos-latest, windows-latest]
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
          cache: pip
      - run: python -m pip install -e ".[biobalm,test]"
      - name: Run the command with the system's own text encoding
        run: bpan compare pyboolnet:faure_cellcycle "{(Cdc20,CycA)}"
      - run: python tests/fetch_models.py
      - run: python -m pytest -n auto
        env:
          PYTHONUTF8: "1"  # the tests read and write their own files as UTF-8

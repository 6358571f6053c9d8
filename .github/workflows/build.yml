# Builds a wheel and a standalone command for each platform, and the page, and tries each on a job.
name: Build

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  wheel:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04, ubuntu-24.04-arm, macos-15, macos-15-intel, windows-2025]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - uses: PyO3/maturin-action@v1
        with:
          args: --release --locked --out dist
          manylinux: "2_28"
      - name: Try the wheel
        run: |
          python -m pip install dist/*.whl
          python -c 'import qprod; assert qprod.dot([1, 2], [3, 4]) == 11'
      - uses: actions/upload-artifact@v4
        with:
          name: wheel-${{ runner.os }}-${{ runner.arch }}
          path: dist/*.whl

  command:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04, ubuntu-24.04-arm, macos-15, macos-15-intel, windows-2025]
    runs-on: ${{ matrix.os }}
    # A command needs the glibc that it was linked with, and this image has 2.31.
    container: ${{ startsWith(matrix.os, 'ubuntu') && 'rust:1-bullseye' || '' }}
    timeout-minutes: 60
    env:
      NAME: qprod${{ startsWith(matrix.os, 'windows') && '.exe' || '' }}
    steps:
      - uses: actions/checkout@v5
      - run: cargo build --release --locked -p qprod-cli
      - name: Try a job by sealed files
        run: |
          PATH=$PWD/target/release:$PATH
          qprod init trial intersect --count
          qprod send trial/job.toml --as alice --identity trial/alice.key --input examples/alice.txt -o post
          qprod send trial/job.toml --as bob --identity trial/bob.key --input examples/bob.txt --from post -o post
          [ "$(qprod receive trial/job.toml --as charlie --identity trial/charlie.key post)" = 3 ]
      # An artifact forgets that a file is executable, and an archive does not.
      - name: Pack the command
        run: |
          cp "target/release/$NAME" .
          tar -czf qprod.tar.gz "$NAME" LICENSE-APACHE LICENSE-MIT README.md
      - uses: actions/upload-artifact@v4
        with:
          name: command-${{ runner.os }}-${{ runner.arch }}
          path: qprod.tar.gz

  page:
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-node@v5
        with:
          node-version: "22"
      - name: Build the page, and try it in a browser
        run: scripts/test-page
        env:
          QPROD_CHROMIUM: /usr/bin/google-chrome
      - uses: actions/upload-artifact@v4
        with:
          name: page
          path: target/qprod.html*

  source:
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v5
      - uses: PyO3/maturin-action@v1
        with:
          command: sdist
          args: --out dist
      - uses: actions/upload-artifact@v4
        with:
          name: source
          path: dist/*.tar.gz

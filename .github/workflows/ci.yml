# Tests and packages Orogeny on Linux, Windows and macOS. docs/platforms.md says what each system runs.
name: CI

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

defaults:
  run:
    shell: bash

jobs:
  linux:
    # A package needs a C library at least as new as the one that it was built with, so this is not the newest Ubuntu.
    runs-on: ubuntu-22.04
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      - run: rustup update --no-self-update stable
      - uses: actions/cache@v4
        with:
          path: |
            ~/.cargo/registry
            ~/.cache/orogeny/tools
            target
          key: ${{ runner.os }}-${{ runner.arch }}-${{ hashFiles('Cargo.lock') }}
      - name: Test
        run: scripts/test
      - name: Package
        run: scripts/package
      - uses: actions/upload-artifact@v4
        with:
          name: orogeny-linux
          path: target/debian/*.deb
          if-no-files-found: error

  desktop:
    name: ${{ matrix.system }}
    strategy:
      fail-fast: false
      matrix:
        include:
          - { system: windows, runner: windows-latest, program: orogeny.exe, install: choco install --yes }
          - { system: macos, runner: macos-latest, program: orogeny, install: brew install }
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 120
    env:
      PROGRAM: target/release/${{ matrix.program }}
    steps:
      - uses: actions/checkout@v4
      - run: rustup update --no-self-update stable
      - uses: actions/cache@v4
        with:
          path: |
            ~/.cargo/registry
            target
          key: ${{ runner.os }}-${{ runner.arch }}-${{ hashFiles('Cargo.lock') }}
      - run: ${{ matrix.install }} ffmpeg
      # The tests of the built program are left out, because they need GDAL, assimp and Xvfb.
      - name: Test
        run: cargo test --release --locked --no-fail-fast --lib --test released
      - name: Build
        run: cargo build --release --locked
      - name: Compare the GPU with the CPU, build a heightmap and draw a picture
        run: |
          "$PROGRAM" doctor
          "$PROGRAM" build example:alpine --resolution 513 -o alpine.png
          "$PROGRAM" render example:alpine --size 640x360 --quality low -o view.png
      # An artifact does not keep a file's permissions, so the program goes into an archive first.
      - name: Package
        run: |
          mkdir orogeny
          cp -R "$PROGRAM" README.md LICENSE-APACHE LICENSE-MIT docs orogeny
          tar -czf orogeny-${{ matrix.system }}.tar.gz orogeny
      - uses: actions/upload-artifact@v4
        with:
          name: orogeny-${{ matrix.system }}
          path: orogeny-${{ matrix.system }}.tar.gz
          if-no-files-found: error

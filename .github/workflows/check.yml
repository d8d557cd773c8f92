# This workflow has been checked with actionlint, and has never run. It uploads to no registry.
name: Check and build

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

defaults:
  run:
    shell: bash

env:
  CARGO_INCREMENTAL: "0"
  RUSTUP_TOOLCHAIN: "1.95"

jobs:
  check:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal --component clippy,rustfmt
      # With `CI` set, a test that is skipped fails, and these machines lack the published data and Slurm.
      - run: env -u CI tests/check
      - uses: actions/upload-artifact@v7
        if: runner.os == 'Linux'
        with:
          name: site
          path: target/site

  binaries:
    if: startsWith(github.ref, 'refs/tags/')
    needs: check
    strategy:
      matrix:
        include:
          - { os: ubuntu-24.04, target: x86_64-unknown-linux-gnu, glibc: "2.17" }
          - { os: ubuntu-24.04-arm, target: aarch64-unknown-linux-gnu, glibc: "2.17" }
          - { os: macos-latest, target: aarch64-apple-darwin }
          - { os: macos-15-intel, target: x86_64-apple-darwin }
          - { os: windows-latest, target: x86_64-pc-windows-msvc, extension: .exe }
    runs-on: ${{ matrix.os }}
    env:
      # Rust projects from `bittp new-plugin` take bittp-core from here.
      BITTP_GIT_URL: ${{ github.server_url }}/${{ github.repository }}
      TARGET: ${{ matrix.target }}
      # Clusters have an older C library than these machines, so on Linux Zig links against this version.
      GLIBC: ${{ matrix.glibc }}
      PROGRAM: target/${{ matrix.target }}/release/bittp${{ matrix.extension }}
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal
      - name: Build the wheel
        run: |
          pip install maturin ziglang
          maturin build --release --locked --out dist ${GLIBC:+--zig --compatibility manylinux2014}
      - name: Build the program against the wheel's C library
        if: matrix.glibc
        run: |
          pip install cargo-zigbuild
          cargo zigbuild --release --locked --target "$TARGET.$GLIBC"
          newest=$(objdump --dynamic-syms "$PROGRAM" | grep --only-matching 'GLIBC_[0-9.]*' | sort --version-sort | tail -n 1)
          printf '%s\n' "$newest" "GLIBC_$GLIBC" | sort --version-sort --check
      - name: Build the program
        if: ${{ !matrix.glibc }}
        run: cargo build --release --locked --target "$TARGET"
      - name: Pack the program
        run: |
          mkdir program
          cp "$PROGRAM" LICENSE-APACHE LICENSE-MIT README.md program
          tar --create --gzip --file "dist/bittp-$TARGET.tar.gz" --directory program .
      - name: Try both
        run: |
          pip install dist/*.whl
          program/bittp generate --cities 40 --items-per-city 2 --out made.ttp
          python tests/python/contract.py
      - uses: actions/upload-artifact@v7
        with:
          name: ${{ matrix.target }}
          path: dist

  sdist:
    if: startsWith(github.ref, 'refs/tags/')
    needs: check
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v7
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal
      - run: pipx run maturin sdist --out dist
      - uses: actions/upload-artifact@v7
        with:
          name: sdist
          path: dist

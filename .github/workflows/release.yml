# Builds the Python wheels and the binaries for Linux, macOS and Windows, and keeps them as the
# run's artifacts. It publishes nothing. This workflow has not been run yet.
name: release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { runner: ubuntu-22.04, target: x86_64-unknown-linux-gnu }
          - { runner: ubuntu-22.04-arm, target: aarch64-unknown-linux-gnu }
          - { runner: macos-15, target: aarch64-apple-darwin }
          - { runner: macos-15-intel, target: x86_64-apple-darwin }
          - { runner: windows-2022, target: x86_64-pc-windows-msvc, suffix: .exe }
    runs-on: ${{ matrix.runner }}
    defaults:
      run:
        shell: bash
    steps:
      # The licences in python/ are links.
      - run: git config --global core.symlinks true
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: rustup toolchain install stable --profile minimal && rustup default stable

      - name: Build the binary
        run: |
          cargo build --release --locked
          mkdir bundle
          cp "target/release/maplabel${{ matrix.suffix }}" README.md python/licenses/* bundle
          bundle/maplabel auto fixtures/swiss-towns.shp -o map.png
          tar -czf "maplabel-${{ matrix.target }}.tar.gz" -C bundle .

      - name: Build the wheel
        uses: PyO3/maturin-action@v1
        with:
          target: ${{ matrix.target }}
          manylinux: "2_28"
          args: --release --manifest-path python/Cargo.toml --target-dir wheel-target --out dist

      - name: Try the wheel
        run: |
          pip install --no-index --find-links dist maplabel
          maplabel auto fixtures/swiss-towns.shp -o map.png
          python -c "import maplabel; maplabel.render('fixtures/swiss-towns.shp').save('map.pdf')"

      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.target }}
          path: |
            dist/*.whl
            maplabel-*.tar.gz

name: Release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  test:
    uses: ./.github/workflows/test.yml

  package:
    strategy:
      matrix:
        # A Linux program needs a glibc as new as its builder's, so that is the oldest on offer.
        runner: [ubuntu-22.04, windows-2025, macos-15]
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 150
    env:
      RUSTUP_TOOLCHAIN: "1.95"
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal
      - name: Check that the tag names this version
        run: '[[ $(cargo pkgid) == *[#@]"${GITHUB_REF_NAME#v}" ]]'
      - name: Build and try the archive
        run: python scripts/check_archive.py "$(python scripts/package.py --only archive | tr -d '\r')"
      - name: Build and try the wheel, and build the extension
        run: |
          python scripts/package.py --only python
          python -m pip install dist/*.whl
          islandgen infer examples/lagoon.png
      - uses: actions/upload-artifact@v6
        with:
          name: ${{ matrix.runner }}
          path: dist/
          if-no-files-found: error

  draft:
    needs: [test, package]
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v6
      - uses: actions/download-artifact@v7
        with:
          path: dist
          merge-multiple: true
      - name: Add checksums
        working-directory: dist
        run: sha256sum islandgen-* > SHA256SUMS
      - name: Draft the release, for a person to publish
        env:
          GH_TOKEN: ${{ github.token }}
        run: gh release create "$GITHUB_REF_NAME" dist/* --draft --verify-tag --notes-file CHANGELOG.md

name: Test and release

on: [push, pull_request]

permissions:
  contents: read

env:
  CARGO_INCREMENTAL: 0

defaults:
  run:
    shell: bash

jobs:
  command:
    strategy:
      fail-fast: false
      matrix:
        system: [ubuntu-latest, macos-latest, windows-latest]
    runs-on: ${{ matrix.system }}
    steps:
      - uses: actions/checkout@v4
      - run: rustup update stable --no-self-update
      - run: cargo test --locked
      - if: github.ref_type == 'tag'
        run: |
          cargo install --locked --path . --root built
          cd built/bin
          tar -czf "../../hclsim-$RUNNER_OS-$RUNNER_ARCH.tar.gz" hclsim*
      - if: github.ref_type == 'tag'
        uses: actions/upload-artifact@v4
        with:
          name: release-${{ matrix.system }}
          path: hclsim-*.tar.gz

  web:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - run: rustup update stable --no-self-update && rustup target add wasm32-unknown-unknown
      - run: npm ci && npm run check && npm run playground
      - run: npm ci && npm run package
        working-directory: editors/vscode
      - run: |
          mkdir site files
          cp target/playground/index.html site
          cp target/playground/index.html files/hclsim-playground.html
          cp editors/vscode/hclsim.vsix files
      - uses: actions/upload-artifact@v4
        with:
          name: release-web
          path: files
      - uses: actions/upload-pages-artifact@v3
        with:
          path: site

  checks:
    if: github.ref_type == 'tag'
    runs-on: ubuntu-latest
    # The script installs Debian's packages.
    container: rust:1
    steps:
      - uses: actions/checkout@v4
      - run: rustup component add clippy rustfmt
      - run: .ci/release

  release:
    if: github.ref_type == 'tag'
    needs: [command, web, checks]
    runs-on: ubuntu-latest
    permissions:
      contents: write
      pages: write
      id-token: write
    environment: github-pages
    steps:
      - uses: actions/download-artifact@v4
        with:
          pattern: release-*
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" --repo "$GITHUB_REPOSITORY" --generate-notes hclsim*
        env:
          GH_TOKEN: ${{ github.token }}
      - uses: actions/deploy-pages@v4

# Builds and tests the wheel and the R package for each platform, and keeps them as artifacts. It publishes nothing.
name: release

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
  packages:
    name: ${{ matrix.platform }}
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        include:
          - {platform: linux-x64, runner: ubuntu-24.04}
          - {platform: linux-arm64, runner: ubuntu-24.04-arm}
          - {platform: osx-arm64, runner: macos-15}
          - {platform: osx-x64, runner: macos-15-intel}
          - {platform: win-x64, runner: windows-2025}
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-dotnet@v5
        with:
          dotnet-version: 10.0.x
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      # On Windows this brings Rtools, whose gcc compiles the loader.
      - uses: r-lib/actions/setup-r@v2
        with:
          use-public-rspm: true
      - uses: r-lib/actions/setup-pandoc@v2
      - uses: mamba-org/setup-micromamba@v2
        if: runner.os == 'Linux'
        with:
          micromamba-binary-path: ${{ runner.temp }}/bin/micromamba

      - name: Link against the glibc of RHEL 8
        if: runner.os == 'Linux'
        run: |
          sysroot=$(PATH="$RUNNER_TEMP/bin:$PATH" scripts/sysroot)
          echo "OPTDES_SYSROOT=$sysroot" >>"$GITHUB_ENV"
      - name: Build the libraries
        run: |
          dotnet msbuild src/native.proj -v:minimal -m:3 -nodeReuse:false
          echo "OPTDES_NATIVE_DIR=$GITHUB_WORKSPACE/artifacts/native" >>"$GITHUB_ENV"

      - name: Build the wheel
        run: |
          python -m pip install build
          python -m build --wheel
      - name: Build the sdist and the NuGet package
        if: matrix.platform == 'linux-x64'
        run: |
          python -m build --sdist
          dotnet pack src/OptDes.Kernel -o dist
      - name: Build the R package
        run: |
          Rscript -e "install.packages(c('data.table', 'jsonlite', 'knitr', 'rmarkdown', 'testthat', 'tibble'))"
          sh scripts/pack-r dist
      - uses: actions/upload-artifact@v4
        with:
          name: optdes-${{ matrix.platform }}
          path: dist

      - name: Test the R package
        env:
          OPTDES_CHECKOUT: ${{ github.workspace }}
          NOT_CRAN: "true"
          _R_CHECK_FORCE_SUGGESTS_: "false"
        run: R CMD check --no-manual --output=artifacts dist/optdes_*.tar.gz
      - name: Test the wheel
        run: |
          wheels=(dist/*.whl)
          python -m pip install "${wheels[0]}[all]" pytest
          # The tests use the package in the checkout, so the installed one takes its place.
          installed=$(python -c "import optdes; print(optdes.__path__[0])")
          rm -r bindings/python/optdes artifacts/native
          cp -r "$installed" bindings/python/optdes
          python -m pytest -q
      - name: Check the wheel's tag
        if: runner.os == 'Linux'
        run: |
          python -m pip install auditwheel
          auditwheel show dist/*.whl | tr '\n' ' ' | grep -E 'platform tag: +"manylinux_2_(17|2[0-7])_'

#!/bin/sh
# The library exports what the header declares and nothing else, and every package carries the header's version.
set -eu
cd "$1"
header=src/OptDes.Native/include/optdes.h
declared=$(mktemp)
trap 'rm -f "$declared"' EXIT
sed -n 's/^OPTDES_API [^(]*\(optdes_[a-z_0-9]*\)(.*/\1/p' $header | sort >"$declared"
exported() { nm -D --defined-only "$1" | awk '$2 != "A" { sub(/@.*/, "", $3); print $3 }'; }

exported "$2/liboptdes.so" | sort | diff "$declared" -
for kernel in "$2"/liboptdes_*.so; do
    { exported "$kernel" | grep -Ev '^optdes_kernel_(start|enter|leave)$'; echo optdes_version; } | sort | diff "$declared" -
done

version=$(sed -n 's/^#define OPTDES_VERSION "\(.*\)"/\1/p' $header)
grep -F "<Version>$version</Version>" Directory.Build.props
grep -Fx "version = \"$version\"" pyproject.toml
grep -Fx "Version: $version" bindings/R/DESCRIPTION

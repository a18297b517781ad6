#!/bin/sh
# The header's declarations are those of surface.txt, to which a release may only add.
set -eu
cd "$1"
cc -E -P -DOPTDES_API= -x c - <<END | tr -s ' \n' '  ' | sed 's/; */;\n/g; s/^ //' | diff tests/c/surface.txt -
$(grep -v '^#include' src/OptDes.Native/include/optdes.h)
END

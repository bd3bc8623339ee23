#!/bin/sh
# Cross-compiles the Fortran core for 64-bit ARM, runs its tests under qemu, and fails unless a seed gives the very bytes
# that it gives on this machine. The argument names the build: `meson`, with the flags and the C that pip uses, or `fpm`,
# as docs/fortran.md advises. `make test-arm` brings the tools.
set -eu

root=$(cd "$(dirname "$0")/.." && pwd)
out=$root/build/arm/$1
emulator="qemu-aarch64 -L /usr/aarch64-linux-gnu"
rm -rf "$out/here" "$out/there"
mkdir -p "$out/here" "$out/there"
cd "$root/fortran"

# Runs a build, and shows its chatter only if it fails.
quietly() { "$@" >"$out/log" 2>&1 || { cat "$out/log" >&2; exit 1; }; }

# Has fpm build the program and the tests, and copy them into a folder.
with_fpm() {
    folder=$1
    shift
    mkdir -p "$folder"
    quietly fpm run "$@" --runner "cp -t '$folder'"
    quietly fpm test "$@" --runner "cp -t '$folder'"
}

# Writes into a folder what the program gives with each algorithm, on a file and on a hypergraph that it generates.
run_program() (
    cd "$1"
    shift
    for algorithm in auto uniformized roster outward hb-oga hb-ioga nb-oga nb-ioga rate-classes timed; do
        "$@" -a $algorithm -vv false -es true -e "$root/data/example.txt" -b1 0.2 -t 10 -ns 3 -o $algorithm-file
        "$@" -a $algorithm -vv false -es true --n-nodes 500 --write-edges $algorithm-edges.txt -b1 0.08 -t 100 -ns 3 \
            -if 0.1 -qs true -o $algorithm-generated
    done
)

case $1 in
    meson)
        quietly meson setup --reconfigure "$out/build" "$root" --cross-file "$root/tools/aarch64.ini" -Dprograms=true
        quietly meson compile -C "$out/build"
        arm=$out/build/fortran
        aarch64-linux-gnu-nm "$arm/hypersis" | grep -q hypersis_start_thread ||
            { echo "platform.c does not compile for ARM, so the build fell back to plain Fortran." >&2; exit 1; }
        ;;
    fpm)
        arm=$out/build
        with_fpm "$arm" --profile release --flag -ffp-contract=off \
            --compiler aarch64-linux-gnu-gfortran --archiver aarch64-linux-gnu-ar
        ;;
    *) echo "Name the build: meson or fpm." >&2; exit 2 ;;
esac
with_fpm "$out/native" --profile debug

for source in test/test_*.f90; do
    name=$(basename "$source" .f90)
    $emulator "$arm/$name" >"$out/$name.txt" || { cat "$out/$name.txt"; echo "$name fails on ARM." >&2; exit 1; }
    echo "$name: $(tail -n 1 "$out/$name.txt")"
done

cp "$out/test_streams.txt" "$out/there/streams.txt"
"$out/native/test_streams" >"$out/here/streams.txt"
run_program "$out/here" "$out/native/hypersis"
run_program "$out/there" $emulator "$arm/hypersis"
if ! diff -rq "$out/here" "$out/there"; then
    diff "$out/here/streams.txt" "$out/there/streams.txt" || true
    echo "With $1, a seed gives another result on ARM than on $(uname -m)." >&2
    exit 1
fi
echo "With $1, ARM and $(uname -m) agree in $(grep -vc passed "$out/here/streams.txt") fingerprints" \
    "and $(ls "$out/here" | grep -vc streams) files of the program."

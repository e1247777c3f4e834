#!/usr/bin/env bash
# Build the Dockerfile without a Docker engine, and run one subject in it. Needs root and Debian.
# Usage: image.sh SUBJECTS_DIR LABEL
set -euo pipefail
subjects=$(realpath "$1")
cd "$(dirname "$0")/.."
command -v buildah >/dev/null && command -v mmdebstrap >/dev/null || { apt-get update -qq && apt-get install -y -qq buildah mmdebstrap; }

root=$(mktemp -d)
trap 'rm -rf "$root"' EXIT
chmod 755 "$root"
export BUILDAH_ISOLATION=chroot
build() { buildah --root "$root/storage" --runroot "$root/run" --storage-driver vfs "$@"; }

pip download --quiet --only-binary :all: --dest containers/wheels -r containers/requirements.txt setuptools
# The base comes from this machine's own package sources.
shopt -s nullglob
mmdebstrap --quiet --variant=essential --include=python3,python3-venv,passwd,libstdc++6 bookworm "$root/base.tar" \
    /etc/apt/sources.lis[t] /etc/apt/sources.list.d/debian.source[s]
base=$(build from scratch)
build add --quiet "$base" "$root/base.tar" /
build config --env PATH=/usr/sbin:/usr/bin:/sbin:/bin "$base"
build commit --quiet --rm "$base" sulcflow-base
build bud --build-arg BASE=localhost/sulcflow-base --build-arg PIP_NO_INDEX=1 -f containers/Dockerfile -t sulcflow .

container=$(build from localhost/sulcflow)
cp -rL "$subjects" "$root/in"
chmod -R a+rX "$root/in"
mkdir -m 777 "$root/out"
inside() { build run --volume "$root/in:/in:ro" --volume "$root/out:/out" "$container" -- "$@"; }
[ "$(inside id -u)" = 1000 ]
inside env NUMBA_DEBUG_CACHE=1 sulcflow /in /out participant --participant-label "$2" >"$root/log.txt"
grep -v '^\[cache\]' "$root/log.txt"
grep -q 'data loaded' "$root/log.txt"
if grep 'data saved' "$root/log.txt"; then echo "These kernels were not compiled ahead." && exit 1; fi
grep -q '^central' "$root"/out/sub-*/anat/*hemi-L_desc-sulci_morph.tsv
echo "The image ran $2 as a user without privileges, and compiled nothing."

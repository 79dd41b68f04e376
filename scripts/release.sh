#!/usr/bin/env bash
# Builds an archive for each platform, with checksums. It needs Go, and zip for Windows.
# VERSION, TARGETS (such as "linux/amd64") and DIST override the defaults.
set -euo pipefail
cd "$(dirname "$0")/.."

version=${VERSION:-$(git describe --tags --always --dirty)}
targets=${TARGETS:-linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64 windows/arm64}
dist=${DIST:-dist}
mkdir -p "$dist"

archives=()
for target in $targets; do
  os=${target%/*} arch=${target#*/}
  name=usnode-$version-$os-$arch
  rm -rf "${dist:?}/$name" "$dist/$name.zip"
  mkdir "$dist/$name"
  CGO_ENABLED=0 GOOS=$os GOARCH=$arch go build -o "$dist/$name/" \
    -ldflags "-s -w -X github.com/usnode/usnode/node.version=$version" ./cmd/usnode
  cp -R README.md LICENSE docs contrib "$dist/$name/"
  if [ "$os" = windows ]; then
    archives+=("$name.zip")
    (cd "$dist" && zip -qr "$name.zip" "$name")
  else
    archives+=("$name.tar.gz")
    tar -czf "$dist/$name.tar.gz" -C "$dist" "$name"
  fi
  rm -rf "${dist:?}/$name"
  echo "$dist/${archives[${#archives[@]} - 1]}"
done

checksum=(sha256sum)
command -v sha256sum >/dev/null || checksum=(shasum -a 256)
(cd "$dist" && "${checksum[@]}" "${archives[@]}" >SHA256SUMS)

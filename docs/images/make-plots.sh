#!/usr/bin/env bash
# Redraws the manual's plots. Run it from the project's root, with the program to use as its argument.
set -euo pipefail
keypath=${1:-keypath}
for motion in assets/motions/*.motion.ron; do
    name=$(basename "$motion" .motion.ron)
    case $name in coaster) path=coaster ;; limits) path=track ;; gravity) continue ;; *) path=eight ;; esac
    "$keypath" plot "assets/paths/$path.path.ron" --motion "$motion" --frames 85 -o "docs/images/rule-$name.svg"
done
"$keypath" plot assets/paths/track.path.ron -o docs/images/shape-keyframes.svg
"$keypath" plot assets/sequences/siege.sequence.ron -o docs/images/sequence.svg
"$keypath" plot tests/cases/shapes/bezier-cusp/a.path.ron -o docs/images/shape-bezier.svg

# Plots the first RON snippet after a picture on a page, under a motion.
plot_snippet() {
    awk -v picture="images/$2.svg" 'index($0, picture) {seen = 1} inside && /^```/ {exit} inside; seen && /^```ron/ {inside = 1}' \
        "docs/$1.md" > "$scratch/$2.path.ron"
    echo "(rule: $3)" > "$scratch/$3.motion.ron"
    "$keypath" plot "$scratch/$2.path.ron" --motion "$scratch/$3.motion.ron" -o "docs/images/$2.svg"
}
scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT
for name in rounded corners marks; do plot_snippet shapes "shape-$name" Constant; done
plot_snippet rules key-ease KeyTimes
plot_snippet rules key-speeds KeySpeeds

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
"$keypath" plot tests/cases/shapes/bezier-cusp/a.path.ron -o docs/images/shape-bezier.svg

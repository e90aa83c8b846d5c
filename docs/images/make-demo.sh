#!/usr/bin/env bash
# Records demo.gif by dragging the demo's time slider, so that frames are even on any machine. From the project's root:
#   xvfb-run -a -s '-screen 0 1280x720x24' docs/images/make-demo.sh PROGRAM     (needs xdotool, ImageMagick and gifsicle)
set -euo pipefail
frames=$(mktemp -d)
"${1:-keypath}" &
trap 'kill $!; rm -r "$frames"' EXIT
sleep 10
xdotool mousemove 33 184 sleep 0.5 click 1 sleep 0.5 mousemove 75 184 sleep 0.5 mousedown 1
for x in $(seq 74 221); do
    xdotool mousemove "$x" 184 sleep 0.6
    import -window root -crop 960x400+310+70 +repage -resize 560 "$frames/$((1000 + x)).ppm"
done
convert "$frames"/10[89]0.ppm -append +dither -colors 63 "$frames/palette.gif"
convert -delay 4 "$frames"/*.ppm +dither -remap "$frames/palette.gif" gif:- | gifsicle -O3 --loopcount >docs/images/demo.gif

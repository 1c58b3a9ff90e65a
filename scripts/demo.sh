#!/bin/sh
# Usage: BUILD=DIR demo.sh [CLIP]
# Writes CLIP, or a made-up focus pull, as DV50 MXF with its metadata, prints the values
# of each frame, and burns them into a picture. Everything goes to $BUILD/demo.
set -eu
root=$(cd "$(dirname "$0")/.." && pwd)
. "$root/scripts/common.sh"
export LC_ALL=C

BUILD=$(cd "${BUILD:-$root/build}" && pwd)
out=$BUILD/demo
seconds=10

ffmpeg() {
    "$BUILD/bin/ffmpeg" -nostdin -y -v warning "$@"
}

ffprobe() {
    "$BUILD/bin/ffprobe" -v error "$@"
}

# Prints a drawtext filter, or one that does nothing in a build without FreeType.
text() {
    if [ "$can_draw" ]; then printf 'drawtext=font=monospace:%s' "$1"; else printf null; fi
}

# Pulls focus from a card at 1 m to a wall at 8 m. The same figures blur the picture and fill the table.
make_focus_pull() {
    awk 'BEGIN {
        print "frame,focus_distance_m,f_number,iso,focal_length_mm,shutter_time_s" > "pull.csv"
        for (n = 0; n < 25; n++) {
            part = (1 - cos(3.14159265 * n / 24)) / 2
            printf "%d,%.2f,%s\n", n, 1 / (1 - part * 7 / 8), n ? ",,," : "f/2.8,800,50,1/50" > "pull.csv"
            blur("near", 7 * part)
            blur("far", 7 - 7 * part)
        }
    }
    function blur(layer, sigma) {
        printf "%.2f gblur@%s sigma %.2f, gblur@%s sigmaV %.2f;\n", n / 25, layer, sigma, layer, sigma > "pull.txt"
    }'
    still=trim=end_frame=1,loop=24:1,setpts=N/25/TB
    sign=fontsize=80:fontcolor=white:box=1:boxcolor=black:boxborderw=14
    mortar='lt(mod(Y,12),1)+lt(mod(X+12*floor(Y/12),24),1)'
    ffmpeg -i pull.csv -filter_complex "
        color=size=180x144:rate=25,format=yuv444p,geq=lum='if($mortar,190,95)':cb=112:cr='if($mortar,132,160)',
            scale=720:576:flags=neighbor,format=yuv422p,$(text "text=8 m:$sign:x=480:y=100"),
            $still,sendcmd=filename=pull.txt,gblur@far=steps=2[far];
        smptebars=size=240x240:rate=25,$(text "text=1 m:$sign:x=(w-tw)/2:y=50"),
            format=yuva444p,pad=320:320:40:40:black@0,$still,gblur@near=steps=2[near];
        [far][near]overlay=40:170:format=yuv422,format=yuv422p,setdar=4/3[picture]" \
        -map '[picture]' -map 0 -r 25 -c:v dv314 -timecode 10:00:00:00 dv50.mxf
}

# DV has two rasters. The one whose rate divides the clip's, or lies nearest, loses least.
convert_clip() {
    rate=$(ffprobe -select_streams V:0 -show_entries stream=r_frame_rate -of default=nw=1:nk=1 "$1" | head -n 1 | tr -d "\r")
    [ "$rate" ] || die "$2 has no picture that this build can read." \
        "For its metadata alone: $BUILD/bin/ffmpeg -i $2 lens.csv"
    case $rate in
    24/1 | 25/1 | 48/1 | 50/1 | 100/1 | 200/1) height=576 fps=25 ;;
    *) height=480 fps=30000/1001 ;;
    esac
    echo "Converting up to $seconds seconds of $2 to 720x$height at $fps frames a second."
    ffmpeg -i "$1" -t $seconds -map 0:V:0 -map '0:d?' -vf "fps=$fps,scale=720:$height:interl=-1,format=yuv422p" \
        -c:v dv314 -acq_carriage system dv50.mxf
}

# Reads the values back from the frame tags of the file that was written.
print_values() {
    tags=$(ffprobe -select_streams v -show_entries frame=pts:frame_tags -of flat dv50.mxf)
    printf '%s\n' "$tags" | awk -F= '
        BEGIN { columns = split("f_number focus_distance_m focal_length_mm iso shutter_time_s gain_db", names, " ") }
        {
            split($1, path, ".")
            frames = path[3] + 1
            gsub(/["\r]/, "", $2)
            if (sub(/^(acq|campos)_/, "", path[5]))
                any = 1
            value[path[3], path[5]] = $2
        }
        END {
            for (n = -1; any && n < frames; n++) {
                printf "%5s", n < 0 ? "frame" : n
                for (i = 1; i <= columns; i++) {
                    cell = n < 0 ? names[i] : (n, names[i]) in value ? value[n, names[i]] : "-"
                    printf " %" (length(names[i]) + 2) "s", cell
                }
                print ""
            }
        }'
}

# Shows a frame a fifth of the way in.
burn_in() {
    frame=$(($(wc -l <values.txt) / 5))
    timecode=$(ffmpeg -i dv50.mxf -fields timecode -f acq_csv - | sed -n "$((frame + 2))s/:/\\\\:/gp")
    values='F%{metadata\:acq.f_number\:-}  %{metadata\:acq.focus_distance_m\:-} m  ISO %{metadata\:acq.iso\:-}'
    style=fontsize=20:fontcolor=white:y=h-28
    ffmpeg -i dv50.mxf -vf "select=eq(n\\,$frame),scale=512:trunc(256/dar)*2,setsar=1,format=rgb24,pad=iw:ih+40,
        $(text "$style:x=12:text='$values'"),$(text "$style:x=w-tw-12:text='$timecode'")" \
        -dn -frames:v 1 -update 1 -pred mixed dailies.png
}

clip=${1:-}
[ -z "$clip" ] || [ -f "$clip" ] || die "$clip is not a file."
case $clip in '' | /*) ;; *) clip=$PWD/$clip ;; esac
can_draw=$("$BUILD/bin/ffmpeg" -hide_banner -filters | grep ' drawtext ' || true)
mkdir -p "$out"
cd "$out"
if [ "$clip" ] && [ "$(cd "$(dirname "$clip")" && pwd -P)/${clip##*/}" = "$(pwd -P)/dv50.mxf" ]; then
    die "$1 is the file that the demo writes." "Copy it to another name first."
fi
rm -f dv50.mxf dailies.png values.txt

if [ "$clip" ]; then convert_clip "$clip" "$1"; else make_focus_pull; fi
print_values >values.txt
if [ ! -s values.txt ]; then
    printf '%s\n' "The clip has no lens or camera metadata. A table can give it some: see docs/recipes.md." \
        "DV50 MXF: $out/dv50.mxf"
    exit 0
fi
cat values.txt
printf '\nDV50 MXF with metadata: %s\n' "$out/dv50.mxf"
if [ "$can_draw" ]; then
    burn_in
    echo "Values on the picture:  $out/dailies.png"
else
    echo "This build has no drawtext filter, so there is no picture with the values. It needs FreeType and HarfBuzz."
fi

#!/usr/bin/env bash
# Runs each fuzz target, or those named, for FUZZ_SECONDS (300) in at most 2 GB, from seeds made of our own files.
# It needs cargo-fuzz and a built maplabel (MAPLABEL). A finding is saved under fuzz/artifacts.
set -euo pipefail
cd "$(dirname "$0")"
maplabel=$(realpath "${MAPLABEL:-../target/debug/maplabel}")
formats=../fixtures/formats
stored=../tests/released/0.1.0
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

seed() { # TARGET, with the seed on standard input
    mkdir -p "corpus/$1"
    cat >"$scratch/seed"
    mv "$scratch/seed" "corpus/$1/seed-$(cksum <"$scratch/seed" | cut -d' ' -f1)"
}
joined() { for file; do cat "$file" && printf '\n==next==\n'; done; }
converted() { "$maplabel" convert "$@" --overwrite --quiet 2>/dev/null; }

for layer in towns shapes; do
    for pair in geojson:geojson geojson:geojsons csv:csv flatgeobuf:fgb geopackage:gpkg \
        kml:kml gpx:gpx json_dialects:topojson; do
        converted "$formats/$layer.geojson" - --to "${pair#*:}" | seed "${pair%:*}"
    done
done
for kind in points lines polygons; do
    converted "$formats/shapes.geojson" "$scratch/a.shp" --geometry "$kind"
    joined "$scratch"/a.{shp,dbf,shx,cpg} | seed shapefile
done
joined "$formats"/towns.{shp,dbf,shx} | seed shapefile
echo '{"features":[{"attributes":{"a":1},"geometry":{"rings":[[[0,0],[0,1],[1,0],[0,0]]]}}]}' | seed json_dialects
seed geopackage <"$formats/atlas.gpkg"
seed flatgeobuf <"$formats/towns.fgb"
joined "$stored/peaks.txt" <(echo 'String,CoordY,CoordX,Integer(Boolean)') | seed csv
printf 'sep=;\nTitle\nname;coordinates;n\nA;(37.5, 128.0);2.10\nB;47°22N 8°32E;2.1\n' | seed csv
printf 'WKT\n"CURVEPOLYGON Z (COMPOUNDCURVE (CIRCULARSTRING (0 0 1,1 1 1,2 0 1),(2 0 1,0 0 1)))"\n' | seed csv
printf 'geom\n0101000020E61000000000000000001C400000000000004740\n' | seed csv

grep -o '\(PROJ\|GEOG\|BOUND\)[A-Z]*\[.*\]' "$formats/grids.tsv" | while read -r wkt; do echo "$wkt" | seed crs; done
for method in lcc tmerc aea stere merc laea aeqd krovak omerc ortho nsper longlat; do
    echo "+proj=$method +lat_0=46.5 +lon_0=8 +ellps=bessel +towgs84=1,2,3" | seed crs
done
echo '+init=epsg:2263 +units=m' | seed crs
echo "höhe >= 400 and not (name = 'Genève' or area between -1 and 1.5e1)" | seed condition
echo "\"code\" not in ('08001', 1201) || listed is not null && \`name\` ilike '%ü_ich%'" | seed condition

sed -e 's/land.geojson/shapes.geojson/; s/towns.geojson/towns.csv/; s/population/area/g' \
    -e '/^report/d; /^source = "peaks/,$d' "$stored/map.toml" | sed '$d' | seed map_file
sed -e 's/towns.geojson/towns.csv/; /^pins/d' "$stored/paper.toml" | seed map_file
"$maplabel" render "$formats/towns.csv" --size 160x120 --to csv -o - --quiet | sed '2s/false,false/true,false/' | seed pins
printf 'Word;Short\n-rich;-r.\n"Genève";GE\n' | seed abbreviations
seed problem <"$stored/problem.json"
seed problem <"$stored/graph.dat"
for font in ../fixtures/fonts/*.tt? ../fonts/NotoSansHebrew-Regular.ttf; do seed font <"$font"; done

# Safe Rust needs no sanitizer, and without one a stable toolchain will do.
failed=()
for target in ${*:-$(cargo fuzz list)}; do
    RAYON_NUM_THREADS=1 cargo fuzz run --sanitizer none "$target" -- -max_total_time="${FUZZ_SECONDS:-300}" \
        -rss_limit_mb=2048 -malloc_limit_mb=1024 -timeout=30 -print_final_stats=1 || failed+=("$target")
done
[ ${#failed[@]} = 0 ] || { echo "findings in: ${failed[*]}" >&2 && exit 1; }

#!/bin/sh
# Daily ET from a Level-1 product with GRASS's own modules. `grass.py` sets the variables.
set -e
export GRASS_VERBOSE=0

for band in B2 B3 B4 B5 B6 B7 B10 QA_PIXEL; do
    r.external input="${PREFIX}_$band.TIF" output=$band -r
done
g.region raster=B4

{
    for band in 2 3 4 5 6 7; do
        echo "r$band = if(QA_PIXEL & 31, null(), float((B$band * 0.00002 - 0.1) / $COS_ZENITH))"
    done
    echo "tb = float(1321.0789 / log(774.8853 / (B10 * 0.0003342 + 0.1) + 1))"
    echo "one = 1"
} | r.mapcalc file=-
i.vi red=r4 nir=r5 viname=ndvi output=ndvi
i.albedo -l input=r2,r3,r4,r5,r6,r7 output=albedo
i.emissivity input=ndvi output=emissivity

# The modules want even constants as maps. A reclassed one costs no disk.
constant() { echo "1 = $2" | r.reclass input=one output="$1" rules=-; }
constant hour "$HOUR"
constant day "$DAY"
constant zenith "$ZENITH"
constant dt 3
r.mapcalc file=- <<END
ts = float(tb / pow(emissivity, 0.25))
tau = float(0.75)
rn24 = float((1 - albedo) * $SHORTWAVE_DAILY - 80)
END
i.eb.netrad albedo=albedo ndvi=ndvi temperature=ts localutctime=hour temperaturedifference2m=dt \
    emissivity=emissivity transmissivity_singleway=tau dayofyear=day sunzenithangle=zenith output=rn
i.eb.soilheatflux albedo=albedo ndvi=ndvi temperature=ts netradiation=rn localutctime=hour output=g

if [ "$WITH_HSEBAL" = 1 ]; then
    r.mapcalc file=- <<END
z0m = float(exp(-5.809 + 5.62 * 0.7 * ndvi))
ea = float($VAPOUR_PRESSURE)
END
    i.eb.hsebal01 netradiation=rn soilheatflux=g aerodynresistance=z0m temperaturemeansealevel=ts \
        vapourpressureactual=ea frictionvelocitystar=0.32 output=h \
        row_wet_pixel="$COLD_ROW" column_wet_pixel="$COLD_COLUMN" \
        row_dry_pixel="$HOT_ROW" column_dry_pixel="$HOT_COLUMN"
else
    r.mapcalc "h = float((rn - g) * min(max((ts - $COLD_TS) / ($HOT_TS - $COLD_TS), 0), 1))"
fi
i.eb.evapfr netradiation=rn soilheatflux=g sensibleheatflux=h evaporativefraction=ef
i.eb.eta netradiationdiurnal=rn24 evaporativefraction=ef temperature=ts output=et24
r.out.gdal -cfm input=et24 output="$OUT" type=Float32 \
    createopt=TILED=YES,COMPRESS=DEFLATE,ZLEVEL=1,PREDICTOR=3,NUM_THREADS=ALL_CPUS

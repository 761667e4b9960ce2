"""What a release is asked to do when it is pinned. Each pin stores its own copy of the command lines.

What a tool finds in the data by itself may get better, so those numbers are not pinned: the picks of `pomega`,
`usp masw` and `bdmute --first-breaks`, the cuts of `tvdafd --estimate`, and the noise of `eign --fan`. Their options
and the headings of their tables are, and the tables that a release wrote must still be read.
"""

# The outputs that are pinned. The wording of listings and reports is free to change.
PINNED_SUFFIXES = (".usp", ".sgy", ".su", ".vec", ".csv", ".json")

# Only the release runs these. What they write joins the inputs, as files that users have kept.
KEPT = [
    "eign -Nshots.su -Ctest.crd -Ekept.vec -O/dev/null -L/dev/null",
    "eign -Nshots.su --train 1:8,5:40 --block 3x5 --vectors 1,3 -Lkept.listing -O/dev/null",
    "tvdafd -Nred.su --estimate kept.table -O/dev/null",
    "pomega -Nshots.su -c300 -C3000 -nray40 --picks kept.csv -O/dev/null",
    "tvdafd -Nshots.sgy -Bboost -lw80 -Okept.usp",
    "tvdafd -Nshots.su -Bboost -lw80 -Okept.sgy",
    "tvdafd -Nshots.usp -Bboost -lw80 -Okept.su",
    "bdmute -Nblows.su --first-breaks kept.breaks -O/dev/null",
    "usp masw blows.su -O kept-curve.csv --picks kept-positions.csv",
    "for to in usp sgy su; do pomega -Nshots.su -c300 -C3000 -nray9 -Okept-image.$to; done",
    "for from in usp sgy su; do for to in usp sgy su; do fftxy -Nshots.$from -rs2 -Okept-$from-kk.$to; done; done",
    "fftxy -Nkept-image.su -re1 -Okept-image-kk.usp",
]

# What is picked on shots.sgy in the release's viewer: the option, the file, and each change's kind, record and shapes.
VIEWED = [
    ("--picks", "viewed.trace", [("trace", 1, [[(2, 6), (9, 15.5)]]), ("trace", 3, [[(1, 9), (8, 21)]])]),
    ("--picks", "viewed.offset", [("offset", 1, [[(1, 14), (5, 6), (10, 17)]])]),
    ("--picks", "viewed.segments", [("trace", 1, [[(1, 30), (4, 34)], [(6, 25), (10, 38)]])]),
    ("--picks", "viewed.polygons", [("polygon", 1, [[(2, 5), (9, 9), (5, 40)], [(9, 30), (10, 44)]])]),
    (
        "--cards",
        "viewed.crd",
        [("training", 1, [[(1, 3), (8, 3), (8, 40), (1, 40)]]), ("target", 1, [[(2, 1), (10, 4), (9, 48), (1, 45)]])],
    ),
]

# Chained filters each take a record of their own, so that none hides another.
JOBS = {
    "eign-regions": "eign -Nshots.sgy --train 1:8,5:40 --target 2,1,10,4,9,48,1,45 --block 3x5 --overlap 2x1"
    " --vectors 1,3 -V -Llisting -Oout.sgy",
    "eign-defaults-and-energy": "eign --train 1:9,4:44 <shots.su | eign --train 1:9,4:44 --energy 40% >out.su",
    "eign-moving-region": "eign -Nshots.usp -Cmoving.crd -Oout.usp",
    "eign-stagger-inline": 'eign -Nshots.su -C -eign.crd"$(cat stagger.crd)" --seed 5 -L -Oout.su',
    "eign-mode-2": "eign -Nshots.usp -Ctest.crd -E -Oout.usp",
    "eign-kept-vectors": "cp apply.crd eign.crd; eign -Nshots.sgy -Ekept.vec -Oout.sgy",
    "eign-kept-listing": "eign -Nshots.su -Ckept.listing -Oout.su",
    "fkkstrip-bessel": "fkkstrip -Nshots.usp -e1 -l6 -i0.2 -ftaper30 -xtaper2 -ytaper5 -Foperator.usp -V"
    " | fkkstrip -s2 -e2 -l5 -pass -dup -xpad5 -ypad6 -xtaper3 -ytaper2 | fkkstrip -s3 -EG -sig1.5 -l7 -Oout.usp",
    "fkkstrip-average-median": "fkkstrip -Nshots.sgy -e1 -AM -l5 | fkkstrip -s2 -e2 -AM -oa2 -l7 -pass -dup"
    " | fkkstrip -s3 -AM -oa3 -l5 -xtaper1 -ytaper1 -Oout.sgy",
    "fkkstrip-means": "fkkstrip -Nmodel.su -e1 -H -oh2 -l3 -pass -dup | fkkstrip -s2 -e2 -H -oh3 -p1.5 -l5 -dup"
    " | fkkstrip -s3 -H -oh4 -l3 -pass -xtaper2 -Oout.su",
    "fkkstrip-edges": "fkkstrip -Nshots.su -e1 -E | fkkstrip -s2 -e2 -EV -pass | fkkstrip -s3 -E -EH -dup -Oout.su",
    "fkkstrip-diagonals": "fkkstrip -Nshots.usp -e1 -EDR -dup | fkkstrip -s2 -EDL -pass -Oout.usp",
    "fkkstrip-range": "fkkstrip -Nshots.sgy -rs2 -re2 -H -l3 --threads 2 -Oout.su",
    "fkkstrip-slices": "fkkstrip -Ncube.sgy --slices -s2 -e6 -l3 -i0.005 -xtaper1 -ytaper2"
    " | fkkstrip --slices --spool --key 189 --xline 193 -s7 -AM -l3 -dup -Oout.sgy",
    "bdmute-on-off": "bdmute -Nshots.sgy -Pearly.picks -Mon | bdmute -Plate.picks -Moff -fs1 -inc2 -rp10 -V -Oout.sgy",
    "bdmute-dist": "bdmute -Nshots.usp -Poffsets.picks -Mdiston -hwSoPtNm -A -rp0 -md30"
    " | bdmute -Psplit.picks -Mdistoff --pick-unit us -md-1 -rp12 -Oout.usp",
    "bdmute-near": "bdmute -Nshots.su -Pnear.picks -Mnearon -v2500 -rp16"
    " | bdmute -Pnear.picks -Mnearoff -dt4 -v1500 -rp8 -ns2 -ne9 -rs2 -re3 -Oout.su",
    "bdmute-xsd": "bdmute -Nshots.usp -Pxsd.picks -Mon -fs1 -inc1 -d2 -noextrap -rp20"
    " | bdmute -Plate.picks -Moff -fs1 -inc2 -nointerp -Oout.sgy",
    "tvdafd-ranges": "tvdafd -Nshots.sgy -Bboost -lw80 -ov20 -fl8 -fh70 --fref 30 -rs2 -re2 -ns2 -ne8 -V"
    " | tvdafd -Bboost -lw60 -fl0 -M -rs3 -Oout.sgy",
    "tvdafd-kept-table": "tvdafd -Nred.su -Bkept.table -Oout.usp",
    "tvdafd-estimate": "tvdafd -Nred.su --estimate fitted -fh80 -lw600 -Oout.su",
    "pomega-defaults": "pomega -Nshots.usp -Oout.usp",
    "pomega-ranges": "pomega -Nshots.su -c300 -C3000 -nray9 -fmin10 -fmax90 -rs2 -re3 -ns2 -ne9"
    " --picks out.csv -Oout.su",
    "pomega-stack": "pomega -Nshots.sgy -c200 -C2000 -nray12 --x1 7.5 --dx 12.5 --stack -V -Oout.sgy",
    "cube-flow": "ttds3d -Ncube.sgy -NDtxy -ODxyt -M16 -Ttmp1 | tee slices.usp | fkkstrip -l3 -i0.005"
    " | ttds3d -NDxyt -ODtxy -M16 -Ttmp2 | hdrswap -N2cube.sgy | clean -Oout.sgy",
    "ttds3d-axes": "ttds3d -Ncube.sgy -ODtyx --key 189 --xline 193 --format su -V >out.su",
    "hdrswap-traces": "hdrswap -N1 model.su -N2 shots.usp -V -Oout.usp",
    "clean": "clean -Nspoilt.su --format usp --traces 12 -V >out.usp",
    "convert-overrides": "usp convert wrong.sgy --input-format segy --byte-order little --sample-format int16"
    " --samples 48 --interval 2 --key ep --salvage -Oout.usp",
    "convert-joined": "usp convert shots.su shots.usp --renumber --ibm -Oout.sgy",
    "convert-kept-usp": "usp convert kept.usp -Oout.su",
    "convert-kept-segy": "usp convert kept.sgy -Oout.usp",
    "convert-kept-su": "usp convert - -Oout.sgy <kept.su",
    "info": "usp info shots.sgy --json >out.json",
    "run": "usp run 'bdmute -Pearly.picks -Mon -rp12 | eign --train 1:9,20:48 | fkkstrip -l3 -i0.1"
    " | tvdafd -Bboost -lw80 | clean' -Nshots.usp -Oout.usp --threads 2",
    "clean-limits": "clean -Nshots.su -t1e-20 -Z -rs2 | clean --below 0.2 --above 1.5 -ns2 -ne9 -Oout.su",
    "editt-steps": "editt -Nshots.sgy -rs3 -re1 -R0-2 -ns2 -T03 -s20 -e160 -S02 -U -Oout.sgy",
    "editt-list": "editt -Nshots.usp -Fwanted -hw SoPtNm -T0-1 -Oout.usp",
    "fftxy": "for format in usp sgy su; do fftxy -Nshots.$format -re2 -Oout.$format; done",
    "fftxy-filter": "fftxy -Nshots.sgy | polymute -Pfan.polygon -Min -nxtaper1 -nztaper2 | fftxy -R -Oout.sgy",
    "fftxy-kept": "for from in usp sgy su; do for to in usp sgy su; do"
    " fftxy -R -Nkept-$from-kk.$to -Oout-from-$to.$from; done; done; fftxy -R -Nkept-image-kk.usp -Oimage.su",
    "info-kept": "for name in kept-image.* kept-sgy-kk.*; do usp info $name --json >$name.json; done",
    "polymute": "polymute -Nshots.sgy -Ppolygons -reject80 -re2"
    " | polymute -Ppolygons -Min -replace -value2 -nxtaper0 -nztaper0 -rs3 -Oout.sgy",
    "fkkstrip-normalize": "fkkstrip -Nshots.su -l5 -pass --normalize -Oout.su",
    "ttds3d-part": "ttds3d -Ncube.sgy -BR2 -ER6 -IR2 -BT2 -ET6 -BS3 -ES9 -Oout.usp",
    "bdmute-shift": "bdmute -Nshots.su -Pearly.picks -Mon --shift 12 --delay 4 -Oout.su",
    "bdmute-breaks": "bdmute -Nblows.su --first-breaks out.csv --shift 10 -O/dev/null",
    "bdmute-kept-breaks": "bdmute -Nblows.su -Pkept.breaks -Mon -rp8 -Oout.su",
    "eign-fan": "eign -Nblows.su --fan 100:400 --tail 50 --reach 30 --noise -L/dev/null | clean --below 1e30 -Oout.su",
    "eign-taper": "eign -Nshots.su --train 1:9,4:44 --target 2:9,6:40 --taper 2x5 --noise -Oout.su",
    "masw": "usp masw blows.su -fmin5 -fmax60 -c80 -C600 --window 0:500 -O curve.csv --picks positions.csv",
    "viewed-mutes": "bdmute -Nshots.sgy -Pviewed.trace -Mon -rp8 -Otrace.sgy;"
    " bdmute -Nshots.sgy -Pviewed.offset -Mdiston -rp8 -Ooffset.sgy;"
    " bdmute -Nshots.sgy -Pviewed.segments -Moff -rp8 -Osegments.sgy",
    "viewed-polygons": "polymute -Nshots.sgy -Pviewed.polygons -Oout.sgy",
    "viewed-cards": "eign -Nshots.sgy -Cviewed.crd -Oout.sgy",
}


def python_results(usp, folder):
    """Arrays by name, from each function with its defaults and with other keywords. Add names; never change one."""
    shot = list(usp.read(folder / "shots.sgy"))[1]
    wide = [trace for record in usp.read(folder / "shots.su") for trace in record.samples]
    samples, live, times = shot.samples, shot.live, [20.0 + 9 * trace for trace in range(10)]
    points, delays = [(0, 0), (80, 0.6), (190, 1.3)], [2.0 * trace for trace in range(10)]
    image = usp.pomega(
        samples, 4, shot.distances, velocities=(300, 3000), rays=7, band_hz=(10, 90), delays_ms=delays, live=live
    )
    made = usp.Record(samples, 0.5, delay_ms=6, offsets=[1.25 * trace for trace in range(10)], length_unit="ft")
    made.set_header("ep", 7)
    usp.write(folder / "made", [made, made.with_samples(-samples)], format="segy", ibm=True)
    again = list(usp.read(folder / "made", key="fldr"))[1]
    results = {
        "written samples": again.samples,
        "written headers": [[again.interval_ms] * 10, again.delays_ms, again.distances, again.header("ep")],
        "record": [shot.live, shot.delays_ms, shot.distances, shot.header("DstSgn"), shot.header(17)],
        "eign defaults": usp.eign(samples),
        "eign orders": usp.eign(
            samples, train=((1, 8), (5, 40)), target=((2, 1), (10, 4), (9, 48), (1, 45)), block=(2, 4), skip=(2, 1),
            overlap=(1, 3), vectors=(1, 3), biweight=7, live=live,
        ),
        "eign energy": usp.eign(samples, block=(3, 5), energy=0.8),
        "fkkstrip defaults": usp.fkkstrip(wide)[::3],
        "fkkstrip bessel": usp.fkkstrip(
            samples, length=7, intercept=0.2, taper_percent=30, pads=(5, 6), tapers=(2, 3), duplicate_edges=True,
            subtract=False, live=live,
        ),
        "bdmute defaults": usp.bdmute(samples, 4, times),
        "bdmute off": usp.bdmute(
            samples, 2, [float("nan"), *times[1:]], mute="off", ramp_ms=9, delays_ms=delays, live=live
        ),
        "tvdafd defaults": usp.tvdafd(samples, 4, points),
        "tvdafd keywords": usp.tvdafd(
            samples, 4, points, window_ms=80, overlap_ms=20, low_cut_hz=8, high_cut_hz=70, reference_hz=30,
            restore_mute=False, delay_ms=12, live=live,
        ),
        "pomega defaults": usp.pomega(samples, 4, shot.distances).image,
        "pomega image": image.image,
        "pomega velocities": image.velocities,
        "pomega frequencies": image.frequencies_hz,
        "process": [one.samples for one in usp.process("fkkstrip -l3 | editt -rs2 -e100", folder / "shots.su")],
    }  # fmt: skip
    for name in (
        "gaussian-laplacian", "edge", "edge-vertical", "edge-horizontal", "edge-right", "edge-left", "average-median-1",
        "average-median-2", "average-median-3", "arithmetic", "geometric", "contra-harmonic", "harmonic",
    ):  # fmt: skip
        results[f"fkkstrip {name}"] = usp.fkkstrip(
            samples[:7, :16], name, length=5, sigma=1.5, exponent=1.5, tapers=(1, 2)
        )
    return results

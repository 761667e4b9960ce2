"""From the real land shots to a stack, by commands alone."""

import numpy as np

FLOW = "sisort -D | gscl -A2 | davc | filt -ormsby -f1 10 -f2 15 -f3 60 -f4 70"


def test_the_picks_stack_the_reflectors_and_utop_rebuilds_the_geometry(real):
    real.report(f"usp run '{FLOW} | velspec --picks table' -Ndata/east_texas_9shots.sgy -O/dev/null")
    stacking = f"usp run '{FLOW} | bdnmo -vtable --stretch 30 | stack'"
    real.run(f"{stacking} -Ndata/east_texas_9shots.sgy -Ostack.sgy")
    power = np.convolve(np.mean(real.load("stack.sgy").samples ** 2, axis=0), np.hanning(21), "same")
    for time in (950, 1350, 1700):
        around = power[time // 2 - 75 : time // 2 + 75]
        assert abs(around.argmax() - 75) < 25
        assert around.max() > 2.5 * np.median(around)
    real.run(
        "utop -Ndata/east_texas_9shots.sgy -k0 cdp=0 -k1 offset=0 | "
        f"utop --set 'offset = gx - sx' --set 'cdp = 202 + (sx + gx) / 220' | {stacking} -Oagain.sgy"
    )
    assert np.array_equal(real.load("again.sgy").samples, real.load("stack.sgy").samples)

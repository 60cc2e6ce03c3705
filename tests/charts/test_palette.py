from itertools import combinations

import numpy as np
import pytest

from sched_core.charts import palette

# Machado, Oliveira and Fernandes (2009), at full severity, for linear RGB.
VISION = {
    "normal": np.eye(3),
    "protanopia": [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    "deuteranopia": [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
}
TO_XYZ = np.array([[0.434, 0.376, 0.190], [0.213, 0.715, 0.072], [0.018, 0.109, 0.873]])


def lab(colour, vision):
    linear = (np.array(palette.channels(colour)) / 255) ** 2.2
    x, y, z = np.cbrt(TO_XYZ @ np.clip(VISION[vision] @ linear, 0, 1))
    return np.array([116 * y - 16, 500 * (x - y), 200 * (y - z)])


@pytest.mark.parametrize("vision", VISION)
def test_parts_stay_apart_from_each_other_and_from_setups_and_assembly(vision):
    for one, other in combinations([*palette.SERIES, palette.SETUP, palette.ASSEMBLY], 2):
        assert np.linalg.norm(lab(one, vision) - lab(other, vision)) > 15, (one, other)


def test_two_dozen_colours_differ():
    assert len({palette.series_colour(index) for index in range(24)}) == 24

"""The criterion for any load: one that feels a mean normal stress, a mean shear stress and biaxial tension."""

import numpy as np

from critplane.fatigue.criterion import criterion
from critplane.fatigue.planes.quantities import Planes
from critplane.tensors import Floats

GENERAL_CRITERION = "mswt-walker"

# However hard a plane is pressed shut, this share of its amplitude counts as its peak.
_LEAST_PEAK = 0.3
_NO_STRESS = 1e-20


@criterion(GENERAL_CRITERION, estimate={"a": (0, 1)}, suits="Any metal and any load")
def mswt_walker(
    plane: Planes, *, E: float, nu: float, a: float, g: float, q: float = 0.45, p: float = 0.6, h: float = 0.25
) -> Floats:
    """The fully reversed push-pull stress that does the same damage: Walker's rule on the amplitude of `mswt`.

        S^g max(S + m, 0.3 S)^(1 - g)

    The amplitude S is sqrt(E (a de ds + (1 - a)/2 dt dg)), scaled to be the stress amplitude in elastic push-pull.
    Where the amplitude of the stress's trace is larger, as in biaxial tension, S moves the share h of the way to it.
    The mean m is that of the trace, kept within smean +- tmean, plus q tmean; in compression the share p of it counts.
    g goes by the material's family. Without a mean, in tension and torsion, the lives are those of `mswt`.

    Source: Jiang (2000) for the amplitude, Walker (1970) for the rule, and Sines (1959) for the mean of the trace.
    Their combination is this project's.
    """
    # This is the default criterion, so arrays are changed in place: new ones would cost a tenth of a whole search.
    scale = E / (4 * _work_in_push_pull(a, nu))
    work = plane.normal_stress_range * plane.normal_strain_range
    work *= scale * a
    work += plane.shear_stress_range * plane.shear_strain_range * (scale * (1 - a) / 2)
    amplitude = np.sqrt(work, out=work)
    trace_amplitude = 1.5 * plane.hydrostatic_stress_range
    amplitude += min(h, 1) * np.maximum(trace_amplitude - amplitude, 0)

    mean_shear = plane.mean_shear_stress
    mean = np.maximum(3 * plane.mean_hydrostatic_stress, plane.mean_normal_stress - mean_shear)
    np.minimum(mean, plane.mean_normal_stress + mean_shear, out=mean)
    mean += q * mean_shear
    mean += (p - 1) * np.minimum(mean, 0)
    peak_over_amplitude = np.maximum(1 + mean / (amplitude + _NO_STRESS), _LEAST_PEAK)
    # NumPy's logarithm and exponential are together quicker than its power.
    return np.asarray(amplitude * np.exp((1 - min(g, 1)) * np.log(peak_over_amplitude)))


def within_what_curves_tell(a: float) -> float:
    """Above a = 0.5, push-pull and torsion both crack in tension and suit any a alike. So the middle is taken."""
    return 0.75 if a > 0.5 else a


def _work_in_push_pull(a: float, nu: float) -> float:
    """The largest work on any plane in elastic push-pull, over 4 sa^2 / E.

    With x the squared cosine of the plane's angle, it is a x ((1 + nu) x - nu) + (1 - a) (1 + nu) x (1 - x).
    """
    quadratic = (1 + nu) * (2 * a - 1)
    linear = (1 - a) * (1 + nu) - a * nu
    peaks_on_a_slant = linear < -2 * quadratic
    return -(linear**2) / (4 * quadratic) if peaks_on_a_slant else a

"""Does the response depend on the axes, or on the kind of element?"""

import numpy as np

from critplane.plasticity.user_umat.checks.tangent import check_tangent
from critplane.plasticity.user_umat.checks.trial import PLACES, Trial, Verdict, difference, duration, per_cent, stresses
from critplane.plasticity.user_umat.entry import Point
from critplane.tensors import HALF_SHEAR, Floats, turned

_SAME_WITHIN = 1e-3
# Routines for plane stress often integrate in a way of their own.
_SAME_IN_SMALL_STEPS = 1e-2
_PARTS_OF_A_STEP = 10
# By no special angle: within the plane, and for a solid about an axis that is none of the model's.
_IN_PLANE = np.array([[4, -3, 0], [3, 4, 0], [0, 0, 5]]) / 5
_ROTATIONS = {6: np.array([[2, -1, 2], [2, 2, -1], [-1, 2, 2]]) / 3 @ _IN_PLANE, 4: _IN_PLANE, 3: _IN_PLANE}


def check_turned_axes(trial: Trial) -> Verdict:
    steps = trial.accepted_steps(24)
    plain = stresses(trial.follow(steps))
    error = difference(stresses(trial.follow(_turned_strain(steps))), _turned_stress(plain))
    if error < _SAME_WITHIN:
        return Verdict(True, "A load in turned axes gives the turned stress.")
    return Verdict(
        False,
        f"A load in turned axes gives a stress that is off by {per_cent(error)}. Is a factor of 2 missing from the "
        "engineering shear strain, or from a sum over shear terms?",
    )


def check_drot(trial: Trial) -> Verdict:
    """Turn a point that has yielded. The solver turns STRESS and STRAN, and leaves STATEV to the UMAT."""
    steps = trial.accepted_steps(24)
    turn = len(steps) // 4
    start = trial.follow(steps[:turn])[-1]
    first = steps[turn]
    plain = stresses(trial.follow(steps[turn + 1 :], trial.advance(start, first)))
    start = start._replace(stress=_turned_stress(start.stress), strain=_turned_strain(start.strain))
    after_turn = trial.entry.step(start, _turned_strain(first), duration(first), drot=_ROTATIONS[trial.ntens]).point
    error = difference(stresses(trial.follow(_turned_strain(steps[turn + 1 :]), after_turn)), _turned_stress(plain))
    if error < _SAME_WITHIN:
        return Verdict(True, "The state turns with DROT.")
    return Verdict(
        False,
        f"After a rigid rotation the stress is off by {per_cent(error)}. Under NLGEOM each tensor in STATEV must be "
        "turned by DROT, as by ROTSIG with LSTR 1 for a stress and 2 for a strain.",
    )


def check_four_components(trial: Trial) -> Verdict:
    """Plane strain and axisymmetry: the solid without the last two shears."""
    plane = trial.with_ntens(4)
    steps = plane.accepted_steps(24)
    solid = stresses(trial.follow(np.pad(steps, ((0, 0), (0, 2)))))
    error = difference(stresses(plane.follow(steps)), solid[:, :4])
    if error > _SAME_WITHIN:
        return Verdict(False, f"In plane strain its stress is {per_cent(error)} off that with NTENS 6.")
    tangent = check_tangent(plane)
    return Verdict(True, "Plane strain gives the solid's stress, and a sound tangent.") if tangent.is_sound else tangent


def check_plane_stress(trial: Trial) -> Verdict:
    """The solid with the E33 that makes S33 zero."""
    plane = trial.with_ntens(3)
    steps = np.repeat(plane.random_steps(16), _PARTS_OF_A_STEP, axis=0) / _PARTS_OF_A_STEP
    solid = [trial.virgin()]
    for step in steps:
        solid.append(_without_s33(trial, solid[-1], step))
    error = difference(stresses(plane.follow(steps)), stresses(solid[1:])[:, PLACES[3]])
    if error > _SAME_IN_SMALL_STEPS:
        return Verdict(
            False,
            f"In plane stress and shells its stress is {per_cent(error)} off that of a solid with S33 = 0. If it is "
            "not meant for them, it should call XIT when NDI is 2.",
        )
    tangent = check_tangent(plane)
    return Verdict(True, "Plane stress gives the solid's stress, and a sound tangent.") if tangent.is_sound else tangent


def _without_s33(trial: Trial, point: Point, in_plane: Floats) -> Point:
    """By bisection, which needs no tangent."""
    high = 4 * float(np.abs(in_plane).max())
    low = -high
    for _ in range(24):
        e33 = (low + high) / 2
        dstran = np.array([*in_plane[:2], e33, in_plane[2], 0, 0])
        done = trial.entry.step(point, dstran, duration(in_plane))
        after = done.point if done.is_accepted else trial.advance(point, dstran)
        if after.stress[2] > 0:
            high = e33
        else:
            low = e33
    return after


def _turned_stress(stress: Floats) -> Floats:
    ntens = stress.shape[-1]
    in_six = np.eye(6)[PLACES[ntens]]
    turn = turned(in_six[None], _ROTATIONS[ntens][None])[0] @ in_six.T
    return np.asarray(stress @ turn)


def _turned_strain(strain: Floats) -> Floats:
    half_shear = HALF_SHEAR[PLACES[strain.shape[-1]]]
    return np.asarray(_turned_stress(strain * half_shear) / half_shear)

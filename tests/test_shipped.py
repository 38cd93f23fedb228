import pytest

import critplane as cp
from refresh_shipped import SHAFT, generated_texts, solved_shaft


@pytest.mark.parametrize(("file", "text"), generated_texts().items(), ids=lambda value: getattr(value, "name", ""))
def test_generated_files_are_current(file, text):
    assert file.read_text() == text, "Run scripts/refresh_shipped.py"


@pytest.mark.slow
@pytest.mark.usefixtures("solver")
def test_the_solved_shaft_is_current():
    shipped, solved = cp.read(SHAFT), solved_shaft()
    assert shipped.stress == pytest.approx(solved.stress, abs=1e-4), "Run scripts/refresh_shipped.py --solve"
    assert shipped.mesh.sets.keys() == solved.mesh.sets.keys()

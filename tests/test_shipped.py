import pytest

from refresh_shipped import generated_texts


@pytest.mark.parametrize(("file", "text"), generated_texts().items(), ids=lambda value: getattr(value, "name", ""))
def test_generated_files_are_current(file, text):
    assert file.read_text() == text, "Run scripts/refresh_shipped.py"

import json

import pytest
from golden_plans import CASES, FIGURES, figures_of


@pytest.mark.parametrize("name", CASES)
def test_times_and_efforts_hold_within_half_a_percent(name):
    golden = json.loads(FIGURES.read_text())[name]
    assert figures_of(name) == {key: pytest.approx(pair, rel=0.005) for key, pair in golden.items()}

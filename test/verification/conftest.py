import pytest
from cranes import REFERENCE_LIFT, SCALE
from lifts import quickest


@pytest.fixture
def lift():
    return quickest(REFERENCE_LIFT, SCALE)

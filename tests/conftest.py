import pytest
from hypothesis import settings

from tonecli import kernel

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(params=kernel.simd_levels)
def level(request):
    """Each level of vector instructions that this processor has."""
    kernel.native.use_simd(kernel.simd_levels.index(request.param))
    yield
    kernel.native.use_simd(kernel.simd_levels.index(kernel.simd))

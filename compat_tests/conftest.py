import os

from hypothesis import HealthCheck, settings

# With AVX-512, numpy's exp and log round otherwise in the last bit. Residuals that are all round-off show
# that, and the release's were stored without it.
os.environ.setdefault("NPY_DISABLE_CPU_FEATURES", "X86_V4 AVX512_ICL AVX512_SPR")

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=int(os.environ.get("AQUADECK_EXAMPLES", "20")),
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.data_too_large, HealthCheck.large_base_example],
)
settings.load_profile("seeded")

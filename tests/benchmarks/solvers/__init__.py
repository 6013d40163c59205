"""The numerical methods: warm starts against cold ones, and a large chain against Storm."""

from tests.benchmarks.solvers import large_ring, warm_starts


def main():
    warm_starts.main()
    large_ring.main()

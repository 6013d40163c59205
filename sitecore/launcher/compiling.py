"""Fill the cache with all kernels while the site is idle, so that no study has to wait for one."""

import os

from simulators.warming import KERNELS, warm_up

if __name__ == "__main__":
    os.nice(19)
    for kernels in KERNELS:
        warm_up(kernels)

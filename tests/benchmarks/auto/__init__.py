"""The default strategy against its peers and against true values: `make bench ARGS=auto`."""


def main():
    from tests.benchmarks.auto import published, ranks

    for part in (ranks, published):
        part.main()

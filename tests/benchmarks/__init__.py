"""Speed and quality, as ratios to a peer or a baseline in the same run.

Each module or package here that has a `main()` is one benchmark. Run them on an idle machine.
"""

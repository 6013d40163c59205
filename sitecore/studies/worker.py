def on_start() -> None:
    """Prepare a worker that is about to take jobs."""

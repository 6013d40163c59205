"""Running a site for a team: its workers, what waits for them, limits and health."""

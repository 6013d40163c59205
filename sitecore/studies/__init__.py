"""Studies on the site: launched from a form, run by the workers, followed live in the browser."""

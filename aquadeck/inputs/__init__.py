"""Whatever the user brought, as a problem that is ready to run."""

"""Background jobs: the queue in the database, the broker and the worker."""

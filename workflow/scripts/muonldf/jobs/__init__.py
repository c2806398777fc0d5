"""The workflow's jobs: their plans and batches, and the stamps that say which are out of date."""

"""Running jobs: on local workers, on Pydra and on clusters."""

"""Sulcal skeletons, named sulci, gyral labels and their measures from a white surface."""

from sulcflow.environment import prepare_environment

__version__ = "0.3.0"

prepare_environment()

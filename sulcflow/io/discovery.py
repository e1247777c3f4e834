"""Where ``docs/api.md`` lists ``find_scans``. Nothing in the package imports it from here."""

from sulcflow.study.discovery import find_scans
from sulcflow.study.scans import Hemisphere, Scan

__all__ = ["Hemisphere", "Scan", "find_scans"]

"""Where ``docs/api.md`` lists ``find_scans``. Nothing in the package imports it from here."""

from sulcflow.study.discovery import Hemisphere, Scan, find_scans

__all__ = ["Hemisphere", "Scan", "find_scans"]

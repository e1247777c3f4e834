"""Finding subjects, planning jobs, participants, output names, publishing and provenance."""

"""File formats, finding subjects, BIDS names and models."""

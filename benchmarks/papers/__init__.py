"""The parts of `make papers`, which repeat_papers.py runs."""

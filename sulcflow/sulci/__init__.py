"""Joint detection of named sulci (Shi et al. 2007)."""

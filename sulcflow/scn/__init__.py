"""Gyral labels from a sulcal curve network (Yang et al. 2012) and from atlas fusion."""

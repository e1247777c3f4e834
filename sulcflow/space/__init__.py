"""The common space: pose, spherical map and registration to a group template."""

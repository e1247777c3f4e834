"""White and pial surfaces from a segmentation."""

"""Shi et al. (2007) with the help of a labelling: one curve for each sulcus, chosen jointly among candidates.

All of it happens on the grid of the common space, where a curve is a chain of grid points. Read the files in this
order:

1. ``feature_maps``: the skeleton, and what the labelling says about each sulcus. ``label_curves`` draws a sulcus on
   labels.
2. ``candidates``: the sample space S_i of each sulcus (section 3, eq. 6 and 7).
3. ``curve_features`` and ``distances``: what describes a candidate, and how far two curves lie apart (eq. 10).
4. ``potentials``: the local evidence φ_i and the compatibility ψ_ij (section 4, eq. 8 and 9).
5. ``detection``: the choice of one candidate for each sulcus (section 2). ``error_model`` says how far to trust it.
6. ``trimming``: from the chosen curves to sulci on the mesh.
7. ``examples``, ``training`` and ``extent``: how the model is learned (sections 3 and 4).
"""

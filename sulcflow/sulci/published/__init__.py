"""The method of Shi et al. (2007) by the paper's own steps and settings. It knows nothing of any labelling.

It shares its equations with ``curves``, which adds the labelling to them. Read the files in this order:

1. ``sample_spaces``: the skeleton, the end points and the candidate curves (section 3).
2. ``detection``: the potentials of the candidates, and the choice among them (sections 2 and 4).
3. ``learning``: how the classifiers of both steps are learned (sections 3 and 4).
4. ``placing``: from the chosen curves to sulci on the mesh.
"""
